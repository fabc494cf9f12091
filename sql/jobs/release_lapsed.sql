-- Take back the jobs whose worker fell silent: queue them again, or fail those out of attempts.
UPDATE jobs
SET status = CASE WHEN attempts < %(max_attempts)s THEN 'queued' ELSE 'failed' END,
    finished_at = CASE WHEN attempts >= %(max_attempts)s THEN now() END,
    error = format('the worker stopped answering during attempt %%s', attempts),
    lease = NULL,
    lease_ends_at = NULL
WHERE id IN (
    SELECT id FROM jobs
    WHERE finished_at IS NULL AND status = 'running' AND lease_ends_at < now()
    FOR UPDATE SKIP LOCKED)
