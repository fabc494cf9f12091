-- Queue again the jobs of a worker that was stopped on purpose. The attempt does not count.
UPDATE jobs
SET status = 'queued', attempts = attempts - 1, lease = NULL, lease_ends_at = NULL
WHERE finished_at IS NULL AND status = 'running' AND worker = %(worker)s
