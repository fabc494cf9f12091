-- Where the shortlist's anchors stand in one shard of the cases, and the word where a partner must be.
{% import "mining/findings/_macros.sql" as m %}
{% set table = m.all_shards("wanted_meanings", shards) ~ " AS shard" if many else "wanted_meanings_%d" % shard %}
{% set meanings = "(SELECT * FROM %s WHERE atom IN (SELECT anchor FROM wanted) OFFSET 0)" % table %}
{% set arrays = ("tokens", "tags", "types")|select("in", partners.split())|list %}
CREATE UNLOGGED TABLE anchors_{{ shard }} AS
WITH filled AS {{ m.filled("cases_%d" % shard, parses, many) }}
SELECT number, id, role, length, at, width, partner, partner_layer, shift, {{ "0 AS " if not parses }}parse_team,
       CASE partner_layer {% for layer in arrays %}WHEN '{{ layer }}' THEN {{ layer }}[at + shift + 1] {% endfor %}
            WHEN 'edges' THEN (at + shift IN (-1, length))::int END AS neighbour
FROM {{ m.features("filled", layers.split(), meanings, (["id", "role", "length"] + ["parse_team"] * parses + arrays)|join(", ")) }} AS feature
JOIN wanted ON anchor = atom
