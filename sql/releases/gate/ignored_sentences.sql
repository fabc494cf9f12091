-- How many newly failing sentences go by one of these ignored keys.
{% import "releases/gate/_macros.sql" as gate %}
SELECT count(DISTINCT position) FROM {{ gate.broken_by() }} AS broken WHERE name = ANY (%(ignored)b::text[])
