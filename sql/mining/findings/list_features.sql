-- One shard of the features of the sample's failures, or of its controls. Neighbours in a case have
-- neighbouring slots. Controls need only the atoms that two failures have.
{% import "mining/findings/_macros.sql" as m %}
{% macro own(test) -%}
(SELECT * FROM sample
 WHERE id / 2 %% {{ shards }} = {{ shard }} AND role {{ "NOT" if side == "parsed" }} IN {{ m.FAILURES }}
   AND {{ test }}) AS filled
{%- endmacro %}
{% set crowded = "coalesce(cardinality(rules), 0) > 30" if "rules" in layers else "false" %}
{% set meanings = "meanings" if side == "failed"
                  else "(SELECT * FROM meanings WHERE atom IN (SELECT key FROM atoms) OFFSET 0)" %}
CREATE UNLOGGED TABLE {{ side }}_features_{{ shard }} AS
SELECT atom, (id::bigint << 24) + at AS slot, id, role, kind
FROM {{ m.features(own("NOT " ~ crowded), layers.split(), meanings) }} AS feature
{% if "rules" in layers %}
UNION ALL
-- The pairs at a token grow with the square of its rules, and a whole spine can end at one.
SELECT atom, slot, id, role, kind
FROM (SELECT *, row_number() OVER (PARTITION BY id, slot, kind ORDER BY atom) AS place
      FROM (SELECT DISTINCT atom, (id::bigint << 24) + at AS slot, id, role, kind
            FROM {{ m.features(own(crowded), layers.split(), meanings) }} AS feature) AS once) AS placed
WHERE place <= 16 OR kind IN ('rule', 'family')
{% endif %}
