-- The ids of those digests that the team has stored, in `sentences` or in `parses`.
-- By one index probe each: the statistics know nothing of the rows that this transaction has copied in.
{% import "db/_macros.sql" as owner %}
SELECT key, found.id
FROM unnest(%(keys)b::bytea[]) AS key,
     LATERAL (SELECT id FROM {{ table }} WHERE {{ owner.team() }} AND digest = key OFFSET 0) AS found
