-- Delete the team's words that no sentence or parse has.
{% import "db/_macros.sql" as owner %}
WITH used AS MATERIALIZED (
    SELECT unnest(tokens || lemmas || tags || forms || couples) AS id
    FROM sentences WHERE {{ owner.team() }}
    UNION
    SELECT unnest(rules || types || gold_relations || relations) FROM parses WHERE {{ owner.team() }}
), freed AS (
    DELETE FROM words
    WHERE {{ owner.team() }} AND NOT EXISTS (SELECT FROM used WHERE used.id = words.id)
    RETURNING %(word_bytes)s + length(text) AS bytes
)
SELECT coalesce(sum(bytes), 0) AS bytes FROM freed
