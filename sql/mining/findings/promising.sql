-- The candidates of one shard that fail far more than the rest, with the failures that have them.
-- `weight` is the number of controls that one of the sample's stands for, beside one of its failures.
{% import "mining/findings/_macros.sql" as m %}
{% set parsed, other = m.CONTROLS[change] %}
WITH best AS MATERIALIZED (
    SELECT * FROM (
        SELECT key, a, b, distance, {{ change }} AS failed,
               coalesce({{ parsed }}, 0) * %(weight)s::float8 AS parsed,
               coalesce({{ other }}, 0) * %(weight)s::float8 AS parsed_otherwise
        FROM failing_{{ shard }}
        LEFT JOIN (SELECT key, sum(in_run::int) AS in_run, sum(in_baseline::int) AS in_baseline
                   FROM {{ m.all_shards("parsing", shards) }} AS shard GROUP BY key) AS parsing USING (key)
        WHERE {{ change }} > 1 OFFSET 0) AS weighed
    WHERE failed / (failed + parsed) > greatest(%(rate)s, %(least_rate)s)
    ORDER BY {{ m.promise("failed", "parsed") }} DESC, key
    LIMIT %(limit)s
)
SELECT *
FROM best
JOIN (SELECT key, array_agg(id) AS ids FROM {{ m.all_shards("instances", shards) }} AS instance
      WHERE is_regression = {{ change == "regression" }} AND key IN (SELECT key FROM best)
      GROUP BY key) AS held USING (key)
