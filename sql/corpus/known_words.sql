-- The ids of those words that the team has stored, by one index probe each.
{% import "db/_macros.sql" as owner %}
SELECT key, found.id
FROM unnest(%(keys)b::text[]) AS key,
     LATERAL (SELECT id, text FROM words
              WHERE {{ owner.team() }} AND hashtextextended(text, 0) = hashtextextended(key, 0)
              OFFSET 0) AS found
WHERE found.text = key
