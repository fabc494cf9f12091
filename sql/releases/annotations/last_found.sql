-- For each of the given keys, the latest run of a parser that has it as a finding, and under which change.
-- A comparison with another team's run is left out, since the reader may not see that run.
SELECT DISTINCT ON (key) key, runs.id AS run, comparison_id AS comparison, change, content ->> 'label' AS label,
       (SELECT id FROM faults WHERE parser_id = %(parser)s AND faults.key = findings.key
        ORDER BY faults.corpus = runs.corpus DESC LIMIT 1) AS fault
FROM runs
JOIN explanations ON explanations.run_id = runs.id
JOIN findings ON explanation_id = explanations.id
LEFT JOIN comparisons ON comparisons.id = comparison_id
WHERE runs.parser_id = %(parser)s AND key = ANY (%(forms)b::text[])
  AND (comparison_id IS NULL
       OR comparisons.baseline_id IN (SELECT id FROM runs WHERE parser_id = %(parser)s))
ORDER BY key, runs.created_at DESC, comparison_id IS NULL
