-- Some queued jobs, each worth a message. A worker that is woken chooses for itself.
SELECT id FROM jobs
WHERE finished_at IS NULL AND status = 'queued' AND created_at <= now() - make_interval(secs => %(seconds)s)
LIMIT 8
