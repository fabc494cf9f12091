-- End an attempt, if its lease still holds: the job is done, failed, or queued for another attempt.
UPDATE jobs
SET status = %(status)s,
    error = %(error)s,
    progress = %(progress)s::jsonb,
    lease = NULL,
    lease_ends_at = NULL,
    finished_at = CASE WHEN %(status)s <> 'queued' THEN clock_timestamp() END
WHERE id = %(job)s AND lease = %(lease)s
RETURNING id
