-- How many newly parsing sentences go by an ignored key: that of their finding or main suspect in this comparison,
-- of the finding or fault that they had in the baseline, or of the message that the baseline gave.
{% import "mining/_macros.sql" as said %}
{% import "releases/faults/_macros.sql" as fault %}
{% import "releases/gate/_macros.sql" as gate %}
WITH ignored AS MATERIALIZED (
    SELECT form FROM annotations WHERE parser_id = %(parser)s AND state = 'ignored' AND form <> ALL (%(lapsed)b::text[])
), gained AS MATERIALIZED (
    SELECT position, baseline_position FROM changed_sentences WHERE comparison_id = %(comparison)s AND change = 'improvement'
), in_baseline AS MATERIALIZED (
    SELECT unnest(positions) AS position FROM {{ fault.of_run("%(baseline)s") }} AND key IN (SELECT form FROM ignored)
    UNION
    SELECT unnest(positions) FROM explanations JOIN findings ON explanation_id = explanations.id
    WHERE run_id = %(baseline)s AND coalesce(change, 'regression') = 'regression' AND key IN (SELECT form FROM ignored)
    UNION
    SELECT position
    FROM (SELECT first_position - 1 + generate_subscripts(messages, 1) AS position, left(unnest(messages), 250) AS message
          FROM verdict_blocks
          WHERE run_id = %(baseline)s AND messages IS NOT NULL AND EXISTS (SELECT FROM gained)
            AND EXISTS (SELECT FROM ignored WHERE starts_with(form, '[message='))) AS verdict
    JOIN (SELECT baseline_position AS position FROM gained) AS wanted USING (position)
    WHERE '[message=' || to_json({{ said.masked("message") }})::text || ']' IN (SELECT form FROM ignored)
)
SELECT count(*) FROM gained
WHERE baseline_position IN (SELECT position FROM in_baseline)
   OR position IN (SELECT position FROM {{ gate.broken_by("'improvement'") }} AS fixed WHERE name IN (SELECT form FROM ignored))
