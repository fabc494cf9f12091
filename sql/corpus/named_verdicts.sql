-- A run's blocks, for a later run that names its sentences by id.
{% import "db/_macros.sql" as owner %}
SELECT {{ owner.cells("sentence_ids") }} AS sentence_ids, {{ owner.cells("outcomes") }} AS outcomes,
       convert_to(json_agg(keys)::text, 'UTF8') AS keys, convert_to(json_agg(sources)::text, 'UTF8') AS sources,
       array_agg(cardinality(outcomes)) AS sizes
FROM (SELECT * FROM verdict_blocks
      WHERE run_id = %(run)s AND keys IS NOT NULL AND first_position > %(after)s AND first_position <= %(last)s
      ORDER BY first_position) AS block
