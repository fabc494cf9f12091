-- A page of findings, with their annotations and their examples.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT rank, key, content, contrast, examples, positions[:%(examples)s], starts[:%(examples)s], ends[:%(examples)s],
       coalesce(annotation.state, 'open') AS state, annotation.cause
FROM findings
{{ suspect.join_annotation("key") }}
WHERE explanation_id = %(explanation)s AND rank > %(after)s AND (%(key)s::text IS NULL OR key = %(key)s)
  AND (%(states)s::text[] IS NULL OR coalesce(annotation.state, 'open') = ANY (%(states)s))
  {% if by_trial %}AND {{ suspect.has_trial("finding", "key") }}{% endif %}
ORDER BY rank
LIMIT %(limit)s
