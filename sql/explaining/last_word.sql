-- The highest id among a team's words.
{% import "db/_macros.sql" as owner %}
SELECT coalesce(max(id), 0) AS id FROM words WHERE {{ owner.team() }}
