-- Where the grown grams stand. `chosen` marks the one that a failed position grew to; where both a
-- word and its tag would do, that is the tag, which says more. No gram can grow past R = 1.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE reached{{ length }}_{{ shard }} AS
SELECT position, failed, start, gram.key, gram.tail, shape, grown.ratio < 1 AS may_grow,
       {% if patterns %}
       chosen AND gram.unit = min(gram.unit) FILTER (WHERE chosen) OVER (PARTITION BY position, start)
       {% else %}chosen{% endif %} AS chosen
FROM {{ rows }}_{{ shard }} AS gram
JOIN {{ mining.every("grown%d" % length, shards) }} AS grown ON grown.key = gram.key
