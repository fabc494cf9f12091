-- Delete the team's sentences that no run has.
{% import "db/_macros.sql" as owner %}
WITH used AS MATERIALIZED (
    SELECT DISTINCT unnest(sentence_ids) AS id
    FROM verdict_blocks JOIN runs ON runs.id = run_id JOIN parsers ON parsers.id = parser_id
    WHERE {{ owner.team() }}
), freed AS (
    DELETE FROM sentences
    WHERE {{ owner.team() }} AND NOT EXISTS (SELECT FROM used WHERE used.id = sentences.id)
    RETURNING %(sentence_bytes)s + 4 * cardinality(tokens) + coalesce(length(text), 0) AS bytes
)
SELECT coalesce(sum(bytes), 0) AS bytes FROM freed
