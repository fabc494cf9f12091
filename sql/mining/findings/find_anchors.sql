-- Where the shortlist's anchors stand in one shard of the cases. For a lone atom that is a hit.
{% import "mining/findings/_macros.sql" as m %}
{% set meanings = "(SELECT * FROM %s WHERE atom IN (SELECT anchor FROM wanted) OFFSET 0)" % table %}
CREATE UNLOGGED TABLE anchors_{{ shard }} AS
WITH filled AS {{ m.filled("(SELECT * FROM cases WHERE id / 2 %%%% %d = %d)" % (shards, shard), parses) }}
SELECT number, id, role, length, at, width, partner, shift
FROM {{ m.features("filled", layers.split(), meanings) }} AS feature
JOIN wanted ON anchor = atom
