-- The ids of the wrong words that belong to a fault that is open in a run.
{% import "releases/faults/_macros.sql" as fault %}
SELECT string_agg(int8send(id), '') AS ids
FROM (SELECT unnest(failing_ids) AS id FROM {{ fault.of_run("%(run)s") }} AND unit = 'words') AS word
