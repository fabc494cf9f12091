-- For each finding of a comparison's change: those of some runs whose own comparisons have it too.
SELECT key, array_agg(explanations.run_id) AS runs
FROM comparisons JOIN explanations ON comparison_id = comparisons.id JOIN findings ON explanation_id = explanations.id
WHERE comparisons.run_id = ANY (%(runs)s::uuid[]) AND is_default AND change = %(change)s
  AND key IN (SELECT key FROM explanations JOIN findings ON explanation_id = explanations.id
              WHERE comparison_id = %(comparison)s AND change = %(change)s)
GROUP BY key
