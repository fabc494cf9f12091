-- The ids of each finding's sentences, in the run's order. A sentence with no id goes by its position.
SELECT rank, array_agg(coalesce(key, position::text) ORDER BY position) AS ids
FROM (SELECT rank, unnest(positions) AS position FROM findings WHERE explanation_id = %(explanation)s) AS found
JOIN (SELECT first_position - 1 + generate_subscripts(sentence_ids, 1) AS position, unnest(keys) AS key
      FROM verdict_blocks WHERE run_id = %(run)s) AS verdict USING (position)
GROUP BY rank
