-- Some forms in some analyses. A pair that gives no row is a form that the analysis never saw.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT analysis, form, suspicion, balanced_rank AS rank, occurrences, failed_occurrences
FROM unnest(%(analyses)b::int[]) AS number, unnest(%(forms)b::text[]) AS wanted,
     LATERAL {{ suspect.found("number", "wanted", has_grams) }} AS found
