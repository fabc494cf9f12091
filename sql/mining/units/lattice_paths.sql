-- The n-grams of the sentences with alternatives: every path of up to n edges. A path weighs its first
-- edge's weight times, for each later edge, that edge's share of the weight leaving its node.
{% import "mining/units/_macros.sql" as words %}
CREATE UNLOGGED TABLE paths_{{ shard }} AS
WITH RECURSIVE edges AS (
    SELECT *, weight / sum(weight) OVER (PARTITION BY position, origin) AS share
    FROM (SELECT position, failed, unnest(units) AS unit, unnest(weights) AS weight,
                 unnest(origins) AS origin, unnest(targets) AS target
          FROM corpus_{{ shard }} WHERE weights IS NOT NULL) AS edge
), paths AS (
    SELECT position, failed, 1 AS length, unit::bigint AS key, 0::bigint AS prefix, unit, weight, target
    FROM edges
    UNION ALL
    SELECT path.position, path.failed, length + 1, {{ words.key("path.key", "edge.unit") }}, path.key,
           edge.unit, path.weight * edge.share, edge.target
    FROM paths AS path JOIN edges AS edge ON edge.position = path.position AND edge.origin = path.target
    WHERE length < {{ max_n }})
SELECT * FROM paths
