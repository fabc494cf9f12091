-- The main suspect of each failed sentence: of the forms with the highest S_ij, the first by its text.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE main_suspects_{{ shard }} AS
SELECT DISTINCT ON (position) position, id, form, nullif(claim.suspicion, 0) AS suspicion
FROM claims_{{ shard }} AS claim
JOIN {{ mining.every("named", shards) }} AS named USING (variable)
ORDER BY position, form COLLATE "C", id
