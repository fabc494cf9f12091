-- Keep one side's main suspects, while the work tables go on to the other side.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE main_suspects_of_{{ side }} AS SELECT * FROM {{ mining.every("main_suspects", shards) }} AS main
