-- Where the shortlist's candidates stand in one shard of the cases: from `start` up to `stop`.
{% import "mining/findings/_macros.sql" as m %}
{% set table = m.all_shards("wanted_meanings", shards) ~ " AS shard" if many else "wanted_meanings_%d" % shard %}
{% set meanings = "(SELECT * FROM %s WHERE atom IN (SELECT partner FROM wanted) OFFSET 0)" % table %}
{% set span = "greatest(least(at, at + shift), 0), least(greatest(at, at + shift) + 1, length)" %}
CREATE UNLOGGED TABLE hits_{{ shard }} AS
SELECT number, id, role, length, coalesce(at, 0) AS start, coalesce(at + width, 0) AS stop
FROM anchors_{{ shard }} WHERE partner IS NULL
UNION ALL
SELECT number, id, role, length, {{ span }}
FROM anchors_{{ shard }}
WHERE partner_layer = 'edges' AND neighbour = 1
UNION ALL
SELECT number, id, role, length, {{ span }}
FROM anchors_{{ shard }}
JOIN {{ meanings }} AS meaning ON atom = partner AND word = neighbour AND (layer <> 'types' OR team = parse_team)
{% if "rules" in partners %}
{% set cases = "(SELECT * FROM cases_%d WHERE id IN (SELECT id FROM anchors_%d WHERE partner_layer = 'rules'))" % (shard, shard) %}
UNION ALL
SELECT number, id, role, length, {{ span }}
FROM (SELECT id, at, atom AS partner
      FROM {{ m.features(m.filled(cases, true) ~ " AS filled", ["rules"], meanings) }} AS feature) AS found
JOIN anchors_{{ shard }} USING (id, at, partner)
{% endif %}
