-- For each form in this shard: |O_f|, its sentences, and how many of either failed.
-- Also up to four parsed sentences, as near as can be to seven words, to show beside the failed.
CREATE UNLOGGED TABLE counts_{{ shard }} AS
SELECT key,
       {{ "sum(coalesce(weight, 1))" if weighted else "count(*)::float8" }} AS occurrences,
       ({{ "sum(coalesce(weight, 1))" if weighted else "count(*)" }} FILTER (WHERE failed))::float8 AS failed_occurrences,
       (count(*) FILTER (WHERE is_first))::int AS sentences,
       (count(*) FILTER (WHERE is_first AND failed))::int AS failed_sentences,
       {% for n in range(4) %}min(example{{ n }}) AS example{{ n }}{{ ", " if not loop.last }}{% endfor %}
FROM (SELECT *, array_position(keys, key) = nth AS is_first
      FROM (SELECT *, unnest(keys) AS key, generate_subscripts(keys, 1) AS nth
                   {{ ", unnest(weights) AS weight" if weighted }}
            -- Slicing copies the array out of its stored form, once rather than for each element.
            FROM (SELECT failed, keys[:] AS keys, {{ "weights," if weighted }}
                         {% for n in range(4) %}
                         CASE WHEN NOT failed AND position %% 4 = {{ n }}
                              THEN (abs(length - 7)::bigint << 32) + position END AS example{{ n }}{{ "," if not loop.last }}
                         {% endfor %}
                  FROM bags_{{ shard }} OFFSET 0) AS bag) AS each
      OFFSET 0) AS occurrence
GROUP BY key
