-- R(g) for this shard's share of the grams that stand in a failed sentence.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE {{ into }}_{{ shard }} AS
SELECT key, prefix, tail, unit, sum(failed::float8) AS failed, sum(failed::float8) / sum(total::float8) AS ratio
FROM {{ mining.every("partial", shards) }} AS partial
WHERE abs(key %% {{ shards }}) = {{ shard }}
GROUP BY key, prefix, tail, unit
HAVING sum(failed::float8) > 0
