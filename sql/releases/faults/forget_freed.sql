-- The ids above a team's highest sentence will go to new sentences, so no build may remember a verdict under them.
{% import "db/_macros.sql" as owner %}
WITH highest AS (SELECT coalesce(max(id), 0) AS id FROM sentences WHERE {{ owner.team() }})
UPDATE followed_builds SET highest_id = highest.id
FROM highest
WHERE parser_id IN (SELECT id FROM parsers WHERE team_id = %(team)s) AND highest_id > highest.id
