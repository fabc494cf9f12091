-- The faults that are open in some runs, or that those mended, the largest first.
{% import "releases/faults/_macros.sql" as fault %}
WITH standing AS MATERIALIZED (
    SELECT run_id AS run, faults.id, event, broke, failing, untried, finding_keys
    FROM {{ fault.of_run("ANY (%(runs)s::uuid[])") }}
), fault AS MATERIALIZED (
    SELECT id, key, change, unit, content ->> 'label' AS label, first.build AS since,
           coalesce((SELECT state FROM annotations
                     WHERE parser_id = faults.parser_id AND hashtextextended(form, 0) = hashtextextended(key, 0)),
                    'open') AS marked
    FROM faults, LATERAL {{ fault.standing("faults.id", "ASC") }} AS first
    WHERE id IN (SELECT id FROM standing)
)
SELECT * FROM standing JOIN fault USING (id) ORDER BY failing DESC, broke DESC, key
