-- Delete the team's sentences, or its parses, that no run and no fault has.
{% import "db/_macros.sql" as owner %}
{% set own_bytes = {"sentence": "4 * cardinality(tokens) + coalesce(length(text), 0)",
                    "parse": "12 * cardinality(rules) + 4 * coalesce(cardinality(types), 0)
                              + 16 * coalesce(cardinality(heads), 0)"}[kind] %}
WITH used AS MATERIALIZED (
    SELECT unnest({{ kind }}_ids) AS id
    FROM verdict_blocks JOIN runs ON runs.id = run_id JOIN parsers ON parsers.id = parser_id
    WHERE {{ owner.team() }}
    UNION
    -- A fault of words has each word's number in the upper half of its sentence's id.
    SELECT (unnest({{ kind }}_ids) & 4294967295)::int FROM faults JOIN parsers ON parsers.id = parser_id WHERE {{ owner.team() }}
), freed AS (
    DELETE FROM {{ kind }}s AS stored
    WHERE {{ owner.team() }} AND NOT EXISTS (SELECT FROM used WHERE used.id = stored.id)
    RETURNING %(sentence_bytes)s + {{ own_bytes }} AS bytes
)
SELECT coalesce(sum(bytes), 0) AS bytes FROM freed
