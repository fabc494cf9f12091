-- The runs of a parser on one corpus, newest first, and whether each can be a baseline or give its sentences.
-- A verdict that passed a run which lost its corpus was given a limit that allows that.
SELECT runs.id, built_at, runs.created_at, version, commit, branch, target_branch, change_request, off_base,
       last_passed, committed_at IS NOT NULL AS has_time, gate ->> 'outcome' AS outcome,
       gate ->> 'baseline' IS NOT NULL AS was_compared, runs.baseline_id AS baseline,
       NOT allow_missing AS must_keep_sentences,
       coalesce((comparisons.summary ->> 'removed')::int + (comparisons.summary ->> 'newly_skipped')::int, missing, 1) > 0
           AS may_lack_sentences,
       pruned_at IS NOT NULL AS is_pruned, jobs.status IN ('cancelled', 'failed') AS is_abandoned,
       sealed_at IS NOT NULL AND pruned_at IS NULL
           AND (allow_missing OR NOT (lost_corpus OR lost_ids OR warnings @> '[{"code": "ids-missing"}]')) AS is_whole,
       coalesce(pruned_at IS NULL AND NOT change_request AND baseline_rule <> 'off'
                AND jobs.status NOT IN ('cancelled', 'failed')
                AND (NOT lost_corpus OR allow_missing OR gate ->> 'outcome' = 'passed'), false) AS is_usable
FROM runs
LEFT JOIN comparisons ON comparisons.run_id = runs.id AND comparisons.is_default
LEFT JOIN analyses ON analyses.run_id = runs.id AND analyses.is_default
LEFT JOIN jobs ON jobs.id = analyses.job_id
WHERE parser_id = %(parser)s AND corpus = %(corpus)s
ORDER BY built_at DESC, runs.created_at DESC
