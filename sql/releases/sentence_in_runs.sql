-- Where a sentence may stand in each of some runs: at the same position; or, which takes a scan, under its ids.
SELECT wanted.run, position, sentence_ids[place] AS sentence_id, outcomes[place] AS outcome,
       messages[place] AS message, coalesce(parse_ids[place], 0) AS parse_id
FROM unnest(%(runs)s::uuid[]) AS wanted (run),
     LATERAL (SELECT *, first_position + place - 1 AS position
              FROM verdict_blocks,
                   {% if by_scan %}
                   coalesce(array_position(sentence_ids, %(sentence)s::int),
                            array_position(keys, coalesce(%(key)s::text, ''))) AS place
              WHERE run_id = wanted.run AND place IS NOT NULL
                   {% else %}
                   LATERAL (SELECT %(position)s::int - first_position + 1 AS place) AS in_block
              WHERE run_id = wanted.run AND first_position <= %(position)s ORDER BY first_position DESC
                   {% endif %}
              LIMIT 1) AS block
WHERE place <= cardinality(outcomes)
