-- Equal rates, which give the paper's start: S_ij = 1 / |s_i|.
INSERT INTO rates (shard, head, mass, occurrences, rate, point)
SELECT {{ shard }}, greatest(%(head)s - %(after)s, 0), mass, occurrences, ones, ones
FROM (SELECT coalesce(sum(occurrences), 0) AS mass,
             coalesce(array_agg(occurrences ORDER BY id), '{}') AS occurrences,
             array_fill(1::float8, ARRAY[count(*)::int]) AS ones
      FROM forms WHERE id > %(after)s AND id <= %(last)s) AS slice
