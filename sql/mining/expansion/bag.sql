-- |O_g| is the positions that chose g, plus g's count in the parsed sentences.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE bags_{{ shard }} AS
SELECT position, failed, cardinality(units) AS length,
       coalesce(choices.keys, units::bigint[] || matches.keys) AS keys, NULL::float8[] AS weights
FROM corpus_{{ shard }}
LEFT JOIN choices_{{ shard }} AS choices USING (position)
LEFT JOIN (SELECT position, array_agg(key) AS keys
           FROM ({% for n in range(2, longest + 1) %}
                 SELECT * FROM reached{{ n }}_{{ shard }}{{ " UNION ALL" if not loop.last }}
                 {% endfor %}) AS reached
           WHERE NOT failed
             AND key IN (SELECT unnest(keys) FROM {{ mining.every("choices", shards) }} AS choices)
           GROUP BY position) AS matches USING (position)
