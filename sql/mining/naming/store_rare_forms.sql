-- Publish the packed n-grams.
{% import "mining/fixpoint/_macros.sql" as mining %}
INSERT INTO rare_forms (analysis, last_hash, ids, suspicions, occurrences, lengths, forms, folded)
SELECT %(analysis)s, * FROM {{ mining.every("packs", shards) }} AS packs
