-- The tails of the grams that may still grow, one unit longer, wherever they stand. Their counts are
-- needed even where they are no candidates themselves.
{% import "mining/expansion/_macros.sql" as expansion %}
{% import "mining/fixpoint/_macros.sql" as mining %}
{% import "mining/units/_macros.sql" as words %}
CREATE UNLOGGED TABLE trailing{{ length }}_{{ shard }} AS
SELECT position, gram.failed, start, {{ words.key("key", "next.unit") }} AS key,
       0::bigint AS prefix, 0::bigint AS tail, 0 AS unit
FROM (SELECT position, failed, start, key FROM {{ rows }}_{{ shard }}
      WHERE key IN (SELECT tail FROM {{ mining.every("grown%d" % length, shards) }} AS grown WHERE ratio < 1)
      OFFSET 0) AS gram
JOIN corpus_{{ shard }} USING (position),
     {{ expansion.readings("start + %d" % (length - 1), patterns) }} AS next
WHERE next.unit IS NOT NULL
