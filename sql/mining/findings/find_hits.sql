-- Where the shortlist's candidates stand in one shard of the cases: from `start` up to `stop`.
{% import "mining/findings/_macros.sql" as m %}
{% set meanings = "(SELECT * FROM %s WHERE atom IN (SELECT partner FROM wanted) OFFSET 0)" % table %}
CREATE UNLOGGED TABLE hits_{{ shard }} AS
WITH filled AS {{ m.filled("(SELECT * FROM cases WHERE id IN (SELECT id FROM anchors_%d WHERE partner IS NOT NULL))" % shard, parses) }}
SELECT number, id, role, length, coalesce(at, 0) AS start, coalesce(at + width, 0) AS stop
FROM anchors_{{ shard }} WHERE partner IS NULL
UNION ALL
SELECT number, anchor.id, anchor.role, anchor.length, greatest(least(anchor.at, feature.at), 0),
       least(greatest(anchor.at, feature.at) + 1, anchor.length)
FROM {{ m.features("filled", layers.split(), meanings) }} AS feature
JOIN anchors_{{ shard }} AS anchor
  ON (feature.id, feature.at, atom) = (anchor.id, anchor.at + shift, partner)
