-- How often each word stands in one shard of a change's failures.
{% import "mining/findings/_macros.sql" as m %}
CREATE UNLOGGED TABLE failed_words_{{ change }}_{{ shard }} AS
SELECT word, count(*) AS failed
FROM (SELECT unnest(tokens) AS word
      FROM (SELECT * FROM cases_{{ shard }} WHERE role = '{{ change }}') AS cases,
           {{ m.sentence() }}) AS token
GROUP BY word
