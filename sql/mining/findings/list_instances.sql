-- The candidates in one shard of the sample's failures.
{% import "mining/findings/_macros.sql" as m %}
CREATE UNLOGGED TABLE instances_{{ shard }} AS
WITH repeated AS MATERIALIZED (SELECT * FROM failed_features_{{ shard }} WHERE atom IN (SELECT key FROM atoms))
SELECT key, a, b, distance, id, role = 'regression' AS is_regression FROM {{ m.instances("repeated") }} AS instance
