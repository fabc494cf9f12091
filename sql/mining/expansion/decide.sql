-- The grams of this length that are worth growing to. A gram begins with a word.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE grown{{ length }}_{{ shard }} AS
SELECT gram.key, gram.prefix, gram.tail, gram.unit, gram.ratio
FROM heads{{ length }}_{{ shard }} AS gram
JOIN {{ mining.every(prefixes, shards) }} AS prefix ON prefix.key = gram.prefix
JOIN {{ mining.every(tails, shards) }} AS tail ON tail.key = gram.tail
WHERE gram.ratio > greatest(prefix.ratio, tail.ratio) * (1 + exp(-least(gram.failed, 700)))
{% if length == 2 %}AND gram.prefix > 0{% endif %}
