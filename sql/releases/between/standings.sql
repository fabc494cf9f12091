-- The size of each fault in each of some runs, and what happened to the fault there.
{% import "releases/faults/_macros.sql" as fault %}
SELECT run_id AS run, faults.id, event, failing, key, change, unit, content ->> 'label' AS label
FROM {{ fault.of_run("ANY (%(runs)s::uuid[])") }} AND NOT is_dropped
