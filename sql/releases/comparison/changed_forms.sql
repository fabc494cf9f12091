-- A page of the forms behind a comparison's regressions or improvements.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT changed_forms.*, {{ suspect.ANNOTATION }}
FROM changed_forms
{{ suspect.join_annotation("changed_forms.form") }}
WHERE comparison_id = %(comparison)s AND change = %(change)s AND rank > %(after)s
  AND (%(states)s::text[] IS NULL OR coalesce(annotation.state, 'open') = ANY (%(states)s))
ORDER BY rank
LIMIT %(limit)s
