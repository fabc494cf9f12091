-- One shard of a comparison's cases. An id is twice the position in the run, plus one for an old parse.
-- A sentence that one build fails on has the other's parse, and the message of the one that failed.
{% import "mining/findings/_macros.sql" as m %}
CREATE UNLOGGED TABLE cases_{{ shard }} AS
WITH paired AS NOT MATERIALIZED (
    SELECT position, sentence_id, nullif(run.parse_id, 0) AS new, nullif(baseline.parse_id, 0) AS old,
           run.message, baseline.message AS old_message,
           CASE WHEN pairs.outcome = %(parsed)s AND baseline_outcome = %(parsed)s THEN 'control'
                WHEN pairs.outcome = %(parsed)s THEN 'improvement'
                WHEN baseline_outcome = %(parsed)s THEN 'regression'
                ELSE 'failing' END AS change
    FROM pairs
    JOIN {{ m.verdicts("%(run)s", "number %%%% %d = %d" % (shards, shard)) }} AS run USING (position)
    LEFT JOIN (SELECT position AS baseline_position, parse_id, message
               FROM {{ m.verdicts("%(baseline)s", "(parse_ids IS NOT NULL OR messages IS NOT NULL)") }} AS verdict) AS baseline USING (baseline_position)
    WHERE pairs.outcome = ANY (%(judged)s) AND baseline_outcome = ANY (%(judged)s)
)
SELECT 2 * position + (role = 'old')::int AS id, sentence_id,
       CASE WHEN is_old THEN %(baseline_team)s::int ELSE %(team)s::int END AS parse_team,
       CASE WHEN is_old THEN old ELSE new END AS parse_id, NULL::int AS quoted, role,
       CASE role WHEN 'regression' THEN message WHEN 'improvement' THEN old_message END AS message
FROM (SELECT *, role = 'old' OR old IS NOT NULL AND (role = 'regression' OR new IS NULL) AS is_old
      FROM (SELECT *, unnest(CASE WHEN change = 'control'
                                       AND (new, %(team)s::int) <> (old, %(baseline_team)s::int)
                                       AND new IS NOT NULL AND old IS NOT NULL
                                  THEN '{new,old}' ELSE ARRAY[change] END) AS role
            FROM paired) AS split) AS sided
