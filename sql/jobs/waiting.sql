-- The queued jobs whose message may be lost: small ones first, then the oldest.
SELECT id FROM jobs
WHERE finished_at IS NULL AND status = 'queued' AND created_at < now() - interval '1 second'
ORDER BY large, created_at
LIMIT 100
