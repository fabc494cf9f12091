-- The units are some of the team's words, as they stand.
{% import "db/_macros.sql" as owner %}
CREATE UNLOGGED TABLE vocabulary AS SELECT id, text, folded FROM {{ owner.in_ranges("words") }}
