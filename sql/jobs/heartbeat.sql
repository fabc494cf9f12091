-- Extend a lease and publish progress. No row comes back once the job is cancelled, deleted or
-- given to another worker.
UPDATE jobs
SET lease_ends_at = clock_timestamp() + make_interval(secs => %(lease_seconds)s),
    progress = %(progress)s::jsonb
WHERE id = %(job)s AND lease = %(lease)s
RETURNING id
