-- Keep one side's rates, while the work tables go on to the other side.
{% import "mining/fixpoint/_macros.sql" as mining %}
CREATE UNLOGGED TABLE forms_of_{{ side }} AS
SELECT form, suspicion, occurrences, failed_occurrences
FROM {{ mining.every("named", shards) }} AS named
