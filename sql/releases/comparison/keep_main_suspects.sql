-- Keep one side's main suspects, while the work tables go on to the other side.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE main_suspects_of_{{ side }} AS
SELECT main.position, named.form, main.suspicion
FROM {{ mining.every("main_suspects", shards) }} AS main
JOIN {{ mining.every("named", shards) }} AS named ON named.id = main.form
