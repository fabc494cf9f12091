-- One shard of the features of the sample's failures, or of its controls. Neighbours in a case have
-- neighbouring slots. Controls need only the atoms that two failures have.
{% import "mining/findings/_macros.sql" as m %}
{% set own = "(SELECT * FROM sample WHERE id / 2 %%%% %d = %d AND role %s IN %s) AS filled"
             % (shards, shard, "" if side == "failed" else "NOT", m.FAILURES) %}
{% set meanings = "meanings" if side == "failed"
                  else "(SELECT * FROM meanings WHERE atom IN (SELECT key FROM atoms) OFFSET 0)" %}
CREATE UNLOGGED TABLE {{ side }}_features_{{ shard }} AS
SELECT atom, (id::bigint << 24) + at AS slot, id, role, kind
FROM {{ m.features(own, layers.split(), meanings) }} AS feature
