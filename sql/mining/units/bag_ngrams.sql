-- Each n-gram of up to n units is an occurrence: with bigrams, a sentence of k words has 2k - 1.
{% import "mining/units/_macros.sql" as words %}
CREATE UNLOGGED TABLE bags_{{ shard }} AS
SELECT position, failed, cardinality(units) AS length,
       units::bigint[]
       {% for n in range(2, max_n + 1) %}
       || ARRAY(SELECT {{ words.key_of_columns(n) }} FROM (SELECT {{ words.columns(n) }}) AS gram)
       {% endfor %} AS keys,
       weights
FROM corpus_{{ shard }} WHERE weights IS NULL
UNION ALL
SELECT position, failed, count(DISTINCT target)::int, array_agg(key), array_agg(weight)
FROM paths_{{ shard }} GROUP BY position, failed
