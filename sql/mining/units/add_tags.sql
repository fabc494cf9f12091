-- In a pattern, a tag goes by the negative of its id.
{% import "db/_macros.sql" as owner %}
INSERT INTO vocabulary SELECT -id, text, folded FROM {{ owner.in_ranges("words") }}
