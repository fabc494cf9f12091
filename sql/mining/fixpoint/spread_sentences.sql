-- The forms of each failed sentence, in the shape that an iteration reads.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE sentence_rows_{{ shard }} AS
SELECT weight, id, {{ mining.spread("forms") }}
FROM (SELECT *, generate_series(0, cardinality(forms) - 1, {{ mining.WIDTH }}) AS skip
      FROM (SELECT id, weight, forms || '{}'::int[] AS forms FROM links_{{ shard }} OFFSET 0) AS whole
     ) AS pieces
