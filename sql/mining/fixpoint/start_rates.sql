-- Equal rates, which give the paper's start: S_ij = 1 / |s_i|. A variable holds the sum of its forms' rates.
INSERT INTO rates (shard, head, mass, occurrences, rate, point)
SELECT {{ shard }}, greatest(%(head)s - %(after)s, 0), mass, occurrences, sizes, sizes
FROM (SELECT coalesce(sum(size * occurrences), 0) AS mass,
             coalesce(array_agg(occurrences), '{}') AS occurrences, coalesce(array_agg(size), '{}') AS sizes
      FROM (SELECT occurrences, size FROM form_rows_{{ shard }} ORDER BY id) AS variable) AS slice
