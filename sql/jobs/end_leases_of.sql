-- End the leases of some processes of a worker, which have died.
UPDATE jobs SET lease_ends_at = now() - interval '1 second'
WHERE id IN (
    SELECT id FROM jobs
    WHERE finished_at IS NULL AND status = 'running' AND worker = %(worker)s AND process = ANY (%(processes)s)
    FOR UPDATE SKIP LOCKED)
