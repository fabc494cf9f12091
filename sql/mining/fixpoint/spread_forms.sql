-- The failed sentences of each form, once for each occurrence, in the shape that an iteration reads.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE form_rows_{{ shard }} AS
SELECT weight, id, {{ mining.spread("sentences") }}
FROM (SELECT *, generate_series(0, cardinality(sentences) - 1, {{ mining.WIDTH }}) AS skip
      FROM (SELECT form AS id, {{ "weight" if weighted else "1::float8 AS weight" }},
                   array_agg(id) AS sentences
            FROM (SELECT id, weight, unnest(forms) AS form
                  FROM {{ mining.every("links", shards) }} AS links) AS occurrence
            WHERE form > %(after)s AND form <= %(last)s
            GROUP BY 1{{ ", 2" if weighted }}
            ORDER BY 1) AS inverted
     ) AS pieces
