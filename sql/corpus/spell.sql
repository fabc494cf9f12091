-- The text of each word id, by one index probe each.
{% import "db/_macros.sql" as owner %}
SELECT wanted, (SELECT text FROM words WHERE {{ owner.team() }} AND id = wanted)
FROM unnest(%(ids)b::int[]) AS wanted
