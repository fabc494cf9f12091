-- The sentences of each of a run's own findings.
SELECT key, positions FROM explanations JOIN findings ON explanation_id = explanations.id
WHERE run_id = %(run)s AND comparison_id IS NULL
