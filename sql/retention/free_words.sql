-- Delete the team's words that no sentence has.
WITH used AS MATERIALIZED (
    SELECT DISTINCT unnest(tokens || lemmas || tags || forms || couples) AS id
    FROM sentences WHERE team_id = (SELECT %(team)s::bigint)
), freed AS (
    DELETE FROM words
    WHERE team_id = (SELECT %(team)s::bigint) AND NOT EXISTS (SELECT FROM used WHERE used.id = words.id)
    RETURNING %(word_bytes)s + length(text) AS bytes
)
SELECT coalesce(sum(bytes), 0) AS bytes FROM freed
