-- The ids of those digests that the team has stored.
-- OFFSET 0 holds the plan to one index probe a key: the statistics know nothing of the rows that
-- this same transaction has just copied in.
SELECT key, found.id
FROM unnest(%(keys)b::bytea[]) AS key,
     LATERAL (SELECT id FROM sentences WHERE team_id = (SELECT %(team)s::bigint) AND digest = key OFFSET 0) AS found
