-- The units are some of the team's words, as they stand.
{% import "mining/units/_macros.sql" as unit %}
CREATE UNLOGGED TABLE vocabulary AS SELECT id, text, folded FROM {{ unit.used_words(is_apart) }}
