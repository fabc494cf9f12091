-- End every lease. For the embedded stack as it starts, when no worker can be alive.
UPDATE jobs SET lease_ends_at = now() - interval '1 second'
WHERE finished_at IS NULL AND status = 'running'
