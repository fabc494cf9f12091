-- The positions of a run's failures that belong to an open fault.
SELECT string_agg(int4send(position), '') AS positions
FROM followed_builds JOIN fault_standings ON build_id = followed_builds.id, unnest(positions) AS position
WHERE run_id = %(run)s
