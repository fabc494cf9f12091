-- Suspicion of each occurrence: S_ij = S_f / (sum of S_f over sentence i).
-- Only the divisor is stored. The sum of its logarithms is the first term of the likelihood L.
{% import "mining/fixpoint/_macros.sql" as mining %}
WITH input AS MATERIALIZED (SELECT {{ mining.vector("rates", "point", shards) }} AS point)
UPDATE shares
SET (share, log_sum) = (
    WITH summed AS (
        SELECT {{ mining.total("sentence", shard, "input.point", width, rest) }} AS total
        FROM sentence_rows_{{ shard }} ORDER BY id
    )
    SELECT coalesce(array_agg(1 / total), '{}'), coalesce(sum(ln(total)), 0) FROM summed)
FROM input
WHERE shard = {{ shard }}
RETURNING log_sum
