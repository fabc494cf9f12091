-- The id of the sentence of each thing that a finding explains, in the run's order, and for a word its number.
-- A sentence with no id goes by its position.
SELECT rank, array_agg(coalesce(key, position::text) ORDER BY position, number) AS ids,
       array_agg(number ORDER BY position, number) FILTER (WHERE number > 0) AS numbers
FROM (SELECT rank, unnest(positions) AS position, unnest(word_numbers) AS number
      FROM findings WHERE explanation_id = %(explanation)s) AS found
JOIN (SELECT first_position - 1 + generate_subscripts(sentence_ids, 1) AS position, unnest(keys) AS key
      FROM verdict_blocks WHERE run_id = %(run)s) AS verdict USING (position)
GROUP BY rank
