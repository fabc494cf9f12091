-- The first groups of a run's parts that have the same sentences in the same order. A run of one part reads no block.
SELECT array_agg(part ORDER BY length(part), part) AS parts, sentences
FROM (SELECT part, sum(cardinality(outcomes))::int AS sentences,
             array_agg(hash_array_extended(sentence_ids, 0) # coalesce(hash_array_extended(locations, 1), 0) ORDER BY number) AS hashes
      FROM verdict_blocks
      WHERE run_id = %(run)s AND (SELECT count(*) FROM parts WHERE run_id = %(run)s) > 1
      GROUP BY part) AS hashed
GROUP BY hashes, sentences
HAVING count(*) > 1
ORDER BY min(part)
LIMIT 5
