-- Extend a lease and publish progress. No row comes back once the job is cancelled, deleted or
-- given to another worker.
UPDATE jobs
SET lease_ends_at = clock_timestamp() + make_interval(secs => %(lease_seconds)s),
    progress = %(progress)s::jsonb
WHERE id = %(job)s AND lease = %(lease)s
-- A worker that freezes before it commits would keep the row locked, and so keep its job for ever.
RETURNING set_config('idle_in_transaction_session_timeout', ceil(1000 * %(lease_seconds)s)::text, true)
