-- The runs that are past every retention rule that their parser has, of one team or of all.
-- These stay whole: pinned runs, those that an open run names, and those that a job is working on.
SELECT id, parser_id, corpus, team_id
FROM (SELECT runs.id, parser_id, corpus, team_id, sealed_at, keep_days, keep_runs, pruned_at,
             row_number() OVER (PARTITION BY parser_id, corpus ORDER BY place DESC) AS age
      FROM runs JOIN parsers ON parsers.id = parser_id
      WHERE (keep_days IS NOT NULL OR keep_runs IS NOT NULL) AND sealed_at IS NOT NULL
        AND team_id = coalesce(%(team)s, team_id)) AS run
WHERE pruned_at IS NULL
  AND age > coalesce(keep_runs, 0)
  AND sealed_at < now() - make_interval(days => coalesce(keep_days, 0))
  AND id NOT IN (SELECT run_id FROM pins)
  AND id NOT IN (SELECT baseline_id FROM runs WHERE sealed_at IS NULL AND baseline_id IS NOT NULL)
  AND id NOT IN (SELECT sentences_from FROM runs WHERE sealed_at IS NULL AND sentences_from IS NOT NULL)
  AND NOT EXISTS (
      SELECT FROM jobs
      WHERE finished_at IS NULL
        AND jobs.id IN (SELECT job_id FROM analyses WHERE run_id = run.id
                        UNION ALL SELECT job_id FROM finding_requests WHERE run_id = run.id
                        UNION ALL SELECT job_id FROM comparisons WHERE run.id IN (run_id, baseline_id)))
ORDER BY sealed_at
