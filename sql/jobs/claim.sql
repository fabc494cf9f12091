-- Take the job whose turn it is, under a new lease. The turn goes to the team with the fewest jobs running,
-- then to the one served longest ago, and within a team to small jobs, oldest first.
-- Large jobs may fill only some of a worker's slots. Beyond its slots it has a spare process, which takes
-- only a small job of a team that has none running. So no team can keep another's small job waiting.
WITH running AS (
    SELECT team_id, large, worker = %(worker)s AS is_here
    FROM jobs WHERE finished_at IS NULL AND status = 'running'
), here AS (
    SELECT count(*) AS jobs, count(*) FILTER (WHERE large) AS large FROM running WHERE is_here
), team AS (
    SELECT team_id,
           (SELECT count(*) FROM running WHERE team_id = waiting.team_id) AS running,
           (SELECT max(started_at) FROM jobs WHERE team_id = waiting.team_id) AS served_at
    FROM (SELECT DISTINCT team_id FROM jobs WHERE finished_at IS NULL AND status = 'queued') AS waiting
), chosen AS (
    SELECT job.id
    FROM jobs AS job JOIN team USING (team_id), here
    WHERE finished_at IS NULL AND status = 'queued'
      AND NOT EXISTS (SELECT FROM jobs AS before WHERE id = job.after_id AND finished_at IS NULL)
      AND CASE WHEN job.large THEN here.jobs < %(slots)s AND here.large < %(large_slots)s
               ELSE here.jobs < %(slots)s OR team.running = 0 END
    ORDER BY team.running, served_at NULLS FIRST, job.large, created_at
    LIMIT 1
    FOR UPDATE OF job SKIP LOCKED
)
UPDATE jobs
SET status = 'running',
    attempts = attempts + 1,
    lease = gen_random_uuid(),
    lease_ends_at = clock_timestamp() + make_interval(secs => %(lease_seconds)s),
    worker = %(worker)s,
    process = %(process)s,
    progress = NULL,
    started_at = clock_timestamp()
WHERE id = (SELECT id FROM chosen)
RETURNING id, team_id, kind, lease, attempts
