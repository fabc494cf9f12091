-- How many findings of what a build broke go by none of these ignored keys.
{% import "releases/gate/_macros.sql" as gate %}
SELECT count(*) FROM explanations JOIN findings ON explanation_id = explanations.id
WHERE comparison_id = %(comparison)s AND change = 'regression'
  AND NOT EXISTS (SELECT FROM {{ gate.names() }} AS names WHERE name = ANY (%(ignored)b::text[]))
