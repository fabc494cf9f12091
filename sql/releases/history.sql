-- The runs of a parser on one corpus, newest first, and whether each can be a baseline.
-- A verdict that passed a run which lost its corpus was given a limit that allows that.
SELECT runs.id, built_at, runs.created_at, version, commit, branch, target_branch, change_request, off_base,
       last_passed, committed_at IS NOT NULL AS has_time, gate ->> 'outcome' AS outcome,
       coalesce(pruned_at IS NULL AND NOT change_request AND baseline_rule <> 'off'
                AND jobs.status NOT IN ('cancelled', 'failed')
                AND (NOT lost_corpus OR allow_missing OR gate ->> 'outcome' = 'passed'), false) AS is_usable
FROM runs
LEFT JOIN analyses ON analyses.run_id = runs.id AND is_default
LEFT JOIN jobs ON jobs.id = job_id
WHERE parser_id = %(parser)s AND corpus = %(corpus)s
ORDER BY built_at DESC, runs.created_at DESC
