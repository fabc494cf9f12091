-- Publish each position's choice, which the rates alone do not tell.
{% import "mining/fixpoint/_macros.sql" as mining %}
INSERT INTO expansions (analysis, position, shapes)
SELECT %(analysis)s, position, shapes FROM {{ mining.every("choices", shards) }} AS choices
