-- A page of the relevant suspects, by falling M_f and then by text.
{% import "suspects/_macros.sql" as suspect %}
SELECT rank, {{ suspect.measures(ranking) }}, {{ suspect.ANNOTATION }}
FROM ({{ suspect.ranked(ranking, stored_ranks, stricter) }}) AS suspects
{{ suspect.join_annotation("suspects.form") }}
WHERE rank > %(after)s
  AND (%(search)s::text IS NULL OR strpos(coalesce(folded, form), %(search)s) > 0)
  AND (%(states)s::text[] IS NULL OR coalesce(annotation.state, 'open') = ANY (%(states)s))
  AND (%(causes)s::text[] IS NULL OR annotation.cause = ANY (%(causes)s))
ORDER BY rank
LIMIT %(limit)s
