-- One shard of the candidates that the sample's failures have twice, and how often each change's do.
{% import "mining/findings/_macros.sql" as m %}
CREATE UNLOGGED TABLE failing_{{ shard }} AS
SELECT key, min(a) AS a, min(b) AS b, min(distance) AS distance,
       count(*) FILTER (WHERE is_regression) AS regression, count(*) FILTER (WHERE NOT is_regression) AS improvement
FROM {{ m.all_shards("instances", shards) }} AS instance
WHERE (key >> 8 & 1023) %% {{ shards }} = {{ shard }}
GROUP BY key HAVING count(*) > 1
