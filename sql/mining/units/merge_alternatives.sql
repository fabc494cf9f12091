-- Parallel edges with one unit are one occurrence: two lemmas of a word, when its form is mined.
-- A sentence that this leaves with no uncertainty is a plain one.
UPDATE corpus_{{ shard }}
SET (units, weights, origins, targets) = (
    SELECT array_agg(unit ORDER BY origin, target, unit),
           CASE WHEN min(weight) < 1 - 1e-9 THEN array_agg(weight ORDER BY origin, target, unit) END,
           array_agg(origin ORDER BY origin, target, unit), array_agg(target ORDER BY origin, target, unit)
    FROM (SELECT unit, origin, target, sum(weight) AS weight
          FROM unnest(units, weights, origins, targets) AS edge (unit, weight, origin, target)
          GROUP BY unit, origin, target) AS merged)
WHERE weights IS NOT NULL
