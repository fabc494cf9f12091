-- The rates, for NumPy.
{% import "db/_macros.sql" as owner %}
SELECT {{ owner.cells("rate", "shard") }} AS rates FROM rates
