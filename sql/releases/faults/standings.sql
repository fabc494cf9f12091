-- The standings of a followed build. Where retention dropped a fault's sentences, all that it ever had stand in.
SELECT key, event, broke, coalesce(failing_ids, sentence_ids) AS failing_ids, coalesce(parsing_ids, '{}') AS parsing_ids
FROM fault_standings JOIN faults ON faults.id = fault_id
WHERE build_id = %(build)s
ORDER BY faults.created_at
