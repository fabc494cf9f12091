-- The units are the team's words as they stand. A view can take no parameter, hence the template.
CREATE VIEW vocabulary AS SELECT id, text, folded FROM words WHERE team_id = (SELECT {{ team }}::bigint)
