-- The units are the team's words as they stand. A view can take no parameter, hence the template.
{% import "db/_macros.sql" as owner %}
CREATE VIEW vocabulary AS SELECT id, text, folded FROM words WHERE {{ owner.team(value=team) }}
