-- The faults that are open in some runs, or that those runs mended, the largest first.
{% import "releases/faults/_macros.sql" as fault %}
WITH standing AS MATERIALIZED (
    SELECT run_id AS run, faults.id, event, broke, failing, untried, finding_keys,
           {{ fault.marked("event <> 'mended'", "followed_builds.created_at") }} AS marked
    FROM {{ fault.of_run("ANY (%(runs)s::uuid[])") }} AND NOT is_dropped
      {% if has_key %}AND key = %(key)s{% endif %}
), fault AS MATERIALIZED (
    SELECT id, key, change, unit, has_finding, content ->> 'label' AS label, first.build AS since
    FROM faults, LATERAL {{ fault.standing("faults.id", "ASC") }} AS first
    WHERE id IN (SELECT id FROM standing)
)
SELECT * FROM standing JOIN fault USING (id) ORDER BY failing DESC, broke DESC, key
