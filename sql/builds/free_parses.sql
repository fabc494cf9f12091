-- Delete the team's parses that no run has.
{% import "db/_macros.sql" as owner %}
WITH used AS MATERIALIZED (
    SELECT DISTINCT unnest(parse_ids) AS id
    FROM verdict_blocks JOIN runs ON runs.id = run_id JOIN parsers ON parsers.id = parser_id
    WHERE {{ owner.team() }}
), freed AS (
    DELETE FROM parses
    WHERE {{ owner.team() }} AND NOT EXISTS (SELECT FROM used WHERE used.id = parses.id)
    RETURNING %(sentence_bytes)s + 12 * cardinality(rules) + 4 * coalesce(cardinality(types), 0) AS bytes
)
SELECT coalesce(sum(bytes), 0) AS bytes FROM freed
