-- One shard of the rare n-grams that are no main suspect, some dozens to a row, by the top bits of their hash.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE packs_{{ shard }} AS
SELECT max(hash) AS last_hash, array_agg(id) AS ids, array_agg(suspicion) AS suspicions,
       array_agg(sentences::int2) AS occurrences, array_agg(length::int2) AS lengths,
       array_agg(form) AS forms, array_agg(folded) AS folded
FROM (SELECT *, hashtextextended(form, 0) AS hash
      FROM {{ mining.every("named", shards) }} AS named WHERE variable > %(singles)s) AS rare
WHERE abs((hash >> %(shift)s) %% {{ shards }}) = {{ shard }}
  AND NOT EXISTS (SELECT FROM {{ mining.every("main_suspects", shards) }} AS main WHERE main.id = rare.id)
GROUP BY hash >> %(shift)s
