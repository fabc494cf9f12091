-- The verdicts of the blocks of a run that start in a stretch of positions.
{% import "db/_macros.sql" as owner %}
SELECT min(first_position) AS position,
       {{ owner.cells("sentence_ids") }} AS sentence_ids, {{ owner.cells("outcomes") }} AS outcomes,
       {{ owner.cells("coalesce(parse_ids, array_fill(0, ARRAY[cardinality(outcomes)]))") }} AS parse_ids
FROM (SELECT first_position, sentence_ids, outcomes, parse_ids FROM verdict_blocks
      WHERE run_id = %(run)s AND first_position > %(after)s AND first_position <= %(last)s
      ORDER BY first_position) AS block
