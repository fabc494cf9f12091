-- Work schemas are named after a lease. Of those that were seen before this statement, these have lost theirs.
SELECT name
FROM unnest(%(names)s::text[]) AS name
WHERE NOT EXISTS (
    SELECT FROM jobs WHERE finished_at IS NULL AND name = 'parsemine_work_' || replace(lease::text, '-', ''))
