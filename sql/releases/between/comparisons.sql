-- The first of some runs' own comparisons that have findings of one change, in the order of those runs.
-- A comparison with another parser is left out: its findings may have names that this one's readers must not see.
SELECT comparisons.id
FROM unnest(%(runs)s::uuid[]) WITH ORDINALITY AS wanted (run_id, nth)
JOIN comparisons ON comparisons.run_id = wanted.run_id AND is_default
JOIN runs ON runs.id = wanted.run_id
JOIN runs AS baseline ON baseline.id = comparisons.baseline_id AND baseline.parser_id = runs.parser_id
JOIN explanations ON comparison_id = comparisons.id
WHERE change = %(change)s AND unit = %(unit)s AND findings > 0
ORDER BY nth
LIMIT %(most)s
