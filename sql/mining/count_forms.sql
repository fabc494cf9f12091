-- For each form in this shard: |O_f|, its sentences, and how many of either failed.
-- Also up to four parsed sentences, as near as can be to seven words, to show beside the failed.
CREATE UNLOGGED TABLE counts_{{ shard }} AS
SELECT key,
       sum(times)::float8 AS occurrences,
       (sum(times) FILTER (WHERE failed))::float8 AS failed_occurrences,
       count(*)::int AS sentences,
       (count(*) FILTER (WHERE failed))::int AS failed_sentences,
       {% for n in range(4) %}min(example{{ n }}) AS example{{ n }}{{ ", " if not loop.last }}{% endfor %}
FROM (SELECT failed, keys, weights,
             {% for n in range(4) %}
             CASE WHEN NOT failed AND position %% 4 = {{ n }}
                  THEN (abs(length - 7)::bigint << 32) + position END AS example{{ n }}{{ "," if not loop.last }}
             {% endfor %}
      FROM bags_{{ shard }} OFFSET 0) AS bag,
     LATERAL (SELECT key, {{ "sum(coalesce(weight, 1))" if weighted else "count(*)::int" }} AS times
              FROM (SELECT unnest(keys) AS key{{ ", unnest(weights) AS weight" if weighted }}) AS each
              GROUP BY key) AS form
GROUP BY key
