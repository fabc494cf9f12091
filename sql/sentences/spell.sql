-- The text of each word id, by one index probe each.
SELECT wanted, (SELECT text FROM words WHERE team_id = (SELECT %(team)s::bigint) AND id = wanted)
FROM unnest(%(ids)b::int[]) AS wanted
