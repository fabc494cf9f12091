-- How each n-gram of a failed sentence is made from a shorter one, from which its text follows.
{% import "mining/units/_macros.sql" as words %}
CREATE UNLOGGED TABLE steps_{{ shard }} AS
{% for n in range(2, max_n + 1) %}
SELECT {{ n }} AS length, {{ words.key("prefix", "unit") }} AS key, prefix, unit
FROM (SELECT DISTINCT {{ words.key_of_columns(n - 1) }} AS prefix, u{{ n }} AS unit
      FROM (SELECT {{ words.columns(n) }} FROM corpus_{{ shard }} WHERE failed AND weights IS NULL) AS gram
     ) AS step
UNION ALL
{% endfor %}
SELECT DISTINCT length, key, prefix, unit FROM paths_{{ shard }} WHERE failed AND length > 1
