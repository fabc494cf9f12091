-- The ids that a run gives to more than one sentence.
SELECT key
FROM (SELECT unnest(keys) AS key, unnest(sentence_ids) AS sentence_id
      FROM verdict_blocks WHERE run_id = %(run)s AND keys IS NOT NULL) AS verdict
WHERE key IS NOT NULL
GROUP BY key
HAVING min(sentence_id) <> max(sentence_id)
