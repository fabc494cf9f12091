-- How often each gram stands in this shard, and how often in a failed sentence.
-- A key settles its prefix, tail and unit.
CREATE UNLOGGED TABLE partial_{{ shard }} AS
SELECT key, prefix, tail, unit, count(*) AS total, count(*) FILTER (WHERE failed) AS failed
FROM {{ rows }}_{{ shard }}
GROUP BY key, prefix, tail, unit
