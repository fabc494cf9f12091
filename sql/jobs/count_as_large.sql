-- A job that was taken for small has run long. It goes on as a large one if the worker has a slot for that,
-- or if no other team waits. Otherwise it is queued again, and the attempt does not count.
WITH this_job AS (
    SELECT id, team_id FROM jobs
    WHERE finished_at IS NULL AND lease = %(lease)s AND NOT large
    FOR UPDATE SKIP LOCKED
), slot AS (
    SELECT count(*) < %(large_slots)s AS is_free
    FROM jobs WHERE finished_at IS NULL AND status = 'running' AND large AND worker = %(worker)s
), staying AS (
    UPDATE jobs SET large = true FROM this_job, slot WHERE jobs.id = this_job.id AND is_free
)
UPDATE jobs
SET large = true, status = 'queued', attempts = attempts - 1, lease = NULL, lease_ends_at = NULL
FROM this_job, slot
WHERE jobs.id = this_job.id AND NOT is_free
  AND EXISTS (SELECT FROM jobs AS other
              WHERE finished_at IS NULL AND status = 'queued' AND NOT large AND team_id <> this_job.team_id)
