-- Some runs of a parser on one corpus, the latest first, with the fields of releases.history.builds.PlacedRun.
-- A run that lost most of its corpus is usable if the gate passed it, since a limit must have allowed that loss.
-- One that was stopped for its lost parses or ungrammatical sentences is not: later builds would lack them unnoticed.
{% import "releases/_macros.sql" as builds %}
WITH RECURSIVE chained AS (
    SELECT id, baseline_id, 0 AS steps FROM runs WHERE id = %(id)s
    UNION ALL
    SELECT runs.id, runs.baseline_id, steps + 1 FROM chained JOIN runs ON runs.id = chained.baseline_id
    WHERE steps < %(most)s
), wanted AS MATERIALIZED (
    SELECT * FROM runs
    WHERE parser_id = %(parser)s AND corpus = %(corpus)s
    {% if which == "chain" %}AND id = ANY (ARRAY(SELECT id FROM chained))
    {% elif which == "commits" %}AND left(commit, 7) = ANY (%(prefixes)s::text[])
    {% elif which == "branch" %}AND branch = %(branch)s
    {% elif which == "latest" %}ORDER BY place DESC NULLS FIRST, created_at DESC LIMIT %(most)s
    {% endif %}
)
SELECT runs.id, built_at, runs.created_at, place, version, commit, branch, target_branch, change_request, forced,
       {{ builds.is_on_base() }} AS is_on_base, counts,
       (SELECT counts FROM runs AS baseline
        WHERE (id, parser_id, corpus) = (runs.baseline_id, runs.parser_id, runs.corpus)) AS baseline_counts,
       last_passed, committed_at IS NOT NULL AS has_time, gate ->> 'outcome' AS outcome,
       gate ->> 'baseline' IS NOT NULL AS was_compared, runs.baseline_id AS baseline,
       coalesce(gate ->> 'outcome' = 'passed' AND (counts ->> 'parsed')::int > 0
                AND coalesce(gate #>> '{thresholds,max_newly_failing}', gate #>> '{thresholds,max_coverage_drop}') IS NOT NULL,
                false) AS is_loss_accepted,
       comparisons.summary IS NULL
           AND EXISTS (SELECT FROM jobs WHERE id = comparisons.job_id AND finished_at IS NULL) AS is_being_compared,
       coalesce((comparisons.summary ->> 'newly_failing')::int = 0 AND (comparisons.summary ->> 'newly_parsing')::int > 0,
                false) AS only_gained,
       NOT allow_missing AS must_keep_sentences,
       coalesce((comparisons.summary ->> 'removed')::int + (comparisons.summary ->> 'newly_skipped')::int, missing, 1) > 0
           AS may_lack_sentences,
       pruned_at IS NOT NULL AS is_pruned, jobs.status IN ('cancelled', 'failed') AS is_abandoned,
       sealed_at IS NOT NULL AND pruned_at IS NULL
           AND (allow_missing OR NOT (lost_corpus OR lost_ids OR warnings @> '[{"code": "ids-missing"}]')) AS is_whole,
       coalesce(pruned_at IS NULL AND NOT change_request AND baseline_rule <> 'off'
                AND jobs.status NOT IN ('cancelled', 'failed')
                AND (NOT lost_corpus OR allow_missing OR gate ->> 'outcome' = 'passed')
                AND NOT jsonb_path_exists(coalesce(gate, '{}'), '$.checks[*] ? (@.name starts with "missing_" && @.passed == false)'),
                false) AS is_usable
FROM wanted AS runs
LEFT JOIN comparisons ON comparisons.run_id = runs.id AND comparisons.is_default
LEFT JOIN analyses ON analyses.run_id = runs.id AND analyses.is_default
LEFT JOIN jobs ON jobs.id = analyses.job_id
ORDER BY place DESC NULLS FIRST, runs.created_at DESC
