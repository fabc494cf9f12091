-- In a pattern, a tag goes by the negative of its id.
{% import "mining/units/_macros.sql" as unit %}
INSERT INTO vocabulary SELECT -id, text, folded FROM {{ unit.used_words(is_apart) }}
