-- The changed lines of the largest finding through which a run opened a fault, or brought it back.
SELECT findings.content -> 'edits' AS edits
FROM followed_builds
JOIN fault_standings ON build_id = followed_builds.id AND fault_id = %(fault)s
JOIN comparisons ON comparisons.run_id = followed_builds.run_id AND is_default
JOIN explanations ON comparison_id = comparisons.id AND explanations.change IN ('regression', 'overgeneration')
JOIN findings ON explanation_id = explanations.id AND findings.key = ANY (finding_keys)
WHERE followed_builds.run_id = %(run)s
ORDER BY rank LIMIT 1
