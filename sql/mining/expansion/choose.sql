-- The longest gram that each position of a failed sentence reached: its one occurrence.
CREATE UNLOGGED TABLE choices_{{ shard }} AS
SELECT position, array_agg(coalesce(longest.key, unit) ORDER BY start) AS keys,
       array_agg(coalesce(shape, 2) ORDER BY start) AS shapes
FROM (SELECT position, generate_subscripts(units, 1) AS start, unnest(units) AS unit
      FROM corpus_{{ shard }} WHERE failed) AS word
LEFT JOIN (SELECT DISTINCT ON (position, start) position, start, key, shape
           FROM ({% for n in range(2, longest + 1) %}
                 SELECT * FROM reached{{ n }}_{{ shard }}{{ " UNION ALL" if not loop.last }}
                 {% endfor %}) AS reached
           WHERE chosen
           ORDER BY position, start, shape DESC) AS longest USING (position, start)
GROUP BY position
