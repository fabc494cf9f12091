-- S_f of each given form, by one index probe each.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT form, length, suspicion
FROM unnest(%(forms)b::text[]) AS wanted, LATERAL {{ suspect.found("%(analysis)s", "wanted", has_grams) }} AS found
