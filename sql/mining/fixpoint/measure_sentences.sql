-- This shard's sentences. An empty failed one counts in S̄, but has nothing to blame.
SELECT count(*) AS sentences,
       count(*) FILTER (WHERE failed) AS failed,
       count(*) FILTER (WHERE failed AND cardinality(keys) > 0) AS blamed,
       coalesce(bool_or(weights IS NOT NULL), false) AS weighted
FROM bags_{{ shard }}
