-- The grams that may still grow, one unit longer, wherever they stand.
{% import "mining/expansion/_macros.sql" as expansion %}
{% import "mining/units/_macros.sql" as words %}
CREATE UNLOGGED TABLE longer{{ length }}_{{ shard }} AS
SELECT position, gram.failed, start, {{ words.key("key", "unit") }} AS key, key AS prefix,
       {{ words.key("tail", "unit") }} AS tail, unit, 2 * shape + (unit < 0)::int AS shape, chosen
FROM reached{{ length - 1 }}_{{ shard }} AS gram
JOIN corpus_{{ shard }} USING (position),
     {{ expansion.readings("start + %d" % (length - 1), patterns) }} AS next
WHERE may_grow AND unit IS NOT NULL
