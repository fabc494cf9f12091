-- The shortest sentences of each finding, and of those with none.
SELECT unnest(positions[:%(count)s]) AS position FROM findings WHERE explanation_id = %(explanation)s
UNION ALL
SELECT unnest(unexplained_positions[:%(count)s]) FROM explanations WHERE id = %(explanation)s
