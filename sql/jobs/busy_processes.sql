-- The processes of a worker that hold a job.
SELECT process FROM jobs
WHERE finished_at IS NULL AND status = 'running' AND process IS NOT NULL AND worker = %(worker)s
