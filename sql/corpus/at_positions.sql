-- A run's sentences at the given positions, in the order given.
{% import "db/_macros.sql" as owner %}
SELECT wanted.position, verdict.outcome, verdict.key, verdict.source, verdict.message, verdict.error_place,
       verdict.location, sentence.*,
       {% if parses|default(false) %}
       rules, parse.starts AS rule_starts, parse.ends AS rule_ends, types,
       gold_heads, gold_relations, heads, relations, parser_words,
       {% endif %}
       wanted.position IN (SELECT position FROM text_errors WHERE run_id = %(run)s) AS text_error
FROM unnest(%(positions)s::int[]) WITH ORDINALITY AS wanted (position, place),
     LATERAL (SELECT sentence_ids[i] AS sentence_id, outcomes[i] AS outcome,
                     keys[i] AS key, sources[i] AS source, messages[i] AS message,
                     parse_ids[i] AS parse_id, error_places[i] AS error_place, locations[i] AS location
              FROM (SELECT *, wanted.position - first_position + 1 AS i
                    FROM verdict_blocks
                    WHERE run_id = %(run)s AND first_position <= wanted.position
                    ORDER BY first_position DESC
                    LIMIT 1) AS block
              OFFSET 0) AS verdict,
     LATERAL (SELECT * FROM sentences
              WHERE {{ owner.team() }} AND id = verdict.sentence_id OFFSET 0) AS sentence
{% if parses|default(false) %}
LEFT JOIN LATERAL (SELECT * FROM parses
                   WHERE {{ owner.team() }} AND id = coalesce(%(parse)s::int, verdict.parse_id) OFFSET 0) AS parse ON true
{% endif %}
ORDER BY wanted.place
