-- A page of the relevant suspects, by falling M_f and then by text.
{% import "suspects/_macros.sql" as suspect %}
SELECT rank, {{ suspect.measures(ranking) }}
FROM ({{ suspect.ranked(ranking, stored_ranks, stricter) }}) AS suspects
WHERE rank > %(after)s
  AND (%(search)s::text IS NULL OR strpos(coalesce(folded, form), %(search)s) > 0)
ORDER BY rank
LIMIT %(limit)s
