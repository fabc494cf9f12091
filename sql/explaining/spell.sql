-- Some words as they stand and without case; if `screened`, only those that have one of the names, or
-- end in one.
{% import "db/_macros.sql" as owner %}
SELECT coalesce(array_agg(id), '{}') AS ids, coalesce(array_agg(text), '{}') AS texts,
       coalesce(array_agg(folded), '{}') AS folded
FROM {{ owner.in_ranges("words", "id, text, coalesce(folded, text) AS folded") }}
{% if screened %}
WHERE text = ANY (%(words)s::text[]) OR folded = ANY (%(any_case)s::text[])
   {% for n in (1, 2, 3) %}OR right(folded, {{ n }}) = ANY (%(endings)s::text[]) {% endfor %}
{% endif %}
