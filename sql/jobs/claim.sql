-- Take a queued job under a new lease. A second delivery of the same message finds nothing.
-- Large jobs may fill only some of a worker's processes, so that small ones never wait behind them.
UPDATE jobs
SET status = 'running',
    attempts = attempts + 1,
    lease = gen_random_uuid(),
    lease_ends_at = clock_timestamp() + make_interval(secs => %(lease_seconds)s),
    worker = %(worker)s,
    progress = NULL,
    started_at = clock_timestamp()
WHERE id = %(job)s
  AND status = 'queued'
  AND NOT EXISTS (SELECT FROM jobs AS before WHERE id = jobs.after_id AND finished_at IS NULL)
  AND (NOT large OR %(large_slots)s > (
      SELECT count(*) FROM jobs
      WHERE finished_at IS NULL AND status = 'running' AND large AND worker = %(worker)s))
RETURNING kind, lease, attempts
