-- How many sentences of a change go by one of these ignored keys.
-- A finding about words also has sentences that failed before, which are none of the change's.
{% import "releases/gate/_macros.sql" as gate %}
SELECT count(*) FROM changed_sentences
WHERE comparison_id = %(comparison)s AND change = %(change)s
  AND position IN (SELECT position FROM {{ gate.broken_by("%(change)s") }} AS broken WHERE name = ANY (%(ignored)b::text[]))
