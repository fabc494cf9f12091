-- How often one shard of the sample's controls has each of those candidates.
{% import "mining/findings/_macros.sql" as m %}
CREATE UNLOGGED TABLE parsing_{{ shard }} AS
SELECT key, count(*) FILTER (WHERE role <> 'old') AS in_run, count(*) FILTER (WHERE role <> 'new') AS in_baseline
FROM {{ m.instances("parsed_features_%d" % shard) }} AS instance
JOIN {{ m.all_shards("failing", shards) }} AS failing USING (key)
GROUP BY key
