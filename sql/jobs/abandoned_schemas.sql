-- Work schemas are named after a lease. These are the ones whose lease is gone.
SELECT nspname AS name
FROM pg_namespace
WHERE nspname ~ '^parsemine_work_[0-9a-f]{32}$'
  AND NOT EXISTS (
      SELECT FROM jobs
      WHERE finished_at IS NULL AND nspname = 'parsemine_work_' || replace(lease::text, '-', ''))
