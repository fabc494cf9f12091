-- A hash of each of a run's ids, in order; 0 for a sentence that has none.
SELECT string_agg((SELECT string_agg(int8send(coalesce(hashtextextended(key, 0), 0)), '')
                   FROM unnest(keys, outcomes) AS verdict (key, outcome)), '' ORDER BY first_position) AS keys
FROM verdict_blocks WHERE run_id = %(run)s
