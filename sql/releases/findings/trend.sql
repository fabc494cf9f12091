-- What the findings with a key explain in some runs: of each run's own failures, and of its changes
-- against its baseline. A run with no row for one of these has no findings of that kind.
-- `reader` is the team that asks, which need not be one that may read the baseline.
SELECT explanations.run_id AS run, change, coalesce((content ->> 'explains')::int, 0) AS explains
FROM explanations
LEFT JOIN comparisons ON comparisons.id = comparison_id
LEFT JOIN findings ON explanation_id = explanations.id AND key = %(key)s
WHERE explanations.run_id = ANY (%(runs)s) AND is_default IS NOT FALSE
  AND NOT EXISTS (SELECT FROM runs JOIN parsers ON parsers.id = parser_id
                  WHERE runs.id = comparisons.baseline_id AND team_id <> %(reader)s
                    AND %(reader)s NOT IN (SELECT team_id FROM readers WHERE parser_id = parsers.id))
