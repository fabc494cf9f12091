-- Some of a team's words, on their way to a work database.
{% import "db/_macros.sql" as owner %}
SELECT id, text, folded FROM {{ owner.in_ranges("words", "id, text, folded") }}
