-- Each failed sentence, numbered densely, as an array of form ids: one row for each of its weights.
CREATE UNLOGGED TABLE links_{{ shard }} AS
SELECT (%(before)s + dense_rank() OVER (ORDER BY position))::int AS id, position, weight, forms
FROM (SELECT position, {{ "coalesce(weight, 1)" if weighted else "1::float8" }} AS weight,
             array_agg(form.id) AS forms
      FROM (SELECT position, unnest(keys) AS key{{ ", unnest(weights) AS weight" if weighted }}
            FROM bags_{{ shard }} WHERE failed) AS occurrence
      JOIN (SELECT key, id FROM forms WHERE failed_sentences > 0) AS form USING (key)
      GROUP BY 1{{ ", 2" if weighted }}) AS grouped
