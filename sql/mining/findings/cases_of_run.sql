-- One shard of the cases of a run alone. A case's id is twice its position.
{% import "mining/findings/_macros.sql" as m %}
CREATE UNLOGGED TABLE cases_{{ shard }} AS
SELECT {{ "DISTINCT ON (sentence_id, role)" if unique }} 2 * position AS id, sentence_id,
       %(team)s::int AS parse_team, nullif(parse_id, 0) AS parse_id, NULL::int AS quoted,
       CASE WHEN outcome = ANY (%(failures)s) THEN 'regression' ELSE 'control' END AS role,
       CASE WHEN outcome = ANY (%(failures)s) THEN message END AS message
FROM {{ m.verdicts("%(run)s", "true" if unique else "number %%%% %d = %d" % (shards, shard)) }} AS verdict
WHERE (outcome = ANY (%(failures)s) OR outcome = ANY (%(successes)s))
  AND (%(source)s::text IS NULL OR source = %(source)s)
{% if skip_text_errors %}AND position NOT IN (SELECT position FROM text_errors WHERE run_id = %(run)s){% endif %}
{% if unique %}AND sentence_id %% {{ shards }} = {{ shard }}
ORDER BY sentence_id, role, position{% endif %}
