-- The faults of one kind that are open in a run, the largest first, with the ids of what fails.
-- Where retention dropped those, all that the fault ever had stand in.
{% import "releases/faults/_macros.sql" as fault %}
SELECT faults.id AS fault, key, content ->> 'label' AS label, change, unit, has_finding,
       (SELECT string_agg(int8send(id), '') FROM unnest(coalesce(failing_ids, sentence_ids)) AS id) AS ids
FROM fault_standings JOIN faults ON faults.id = fault_id
WHERE build_id = (SELECT {{ fault.build_of("runs") }} FROM runs WHERE id = %(run)s)
  AND event <> 'mended' AND change = %(change)s AND unit = %(unit)s
ORDER BY failing DESC, key
