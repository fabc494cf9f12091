{% import "releases/faults/_macros.sql" as fault %}
{# The keys that a row of `findings` goes by: its own, and its fault's. #}
{% macro names() -%}
(SELECT findings.key AS name
 UNION SELECT faults.key FROM {{ fault.of_run("%(run)s") }} AND findings.key = ANY (finding_keys))
{%- endmacro %}

{# The sentences of a change, each with every key that it goes by: those, its main suspect, and that of its
   fault if it has no finding. #}
{% macro broken_by(change="'regression'") -%}
(SELECT unnest(positions) AS position, name
 FROM explanations JOIN findings ON explanation_id = explanations.id, LATERAL {{ names() }} AS names
 WHERE comparison_id = %(comparison)s AND change = {{ change }}
 UNION
 SELECT position, main_suspect FROM changed_sentences WHERE comparison_id = %(comparison)s AND change = {{ change }}
 UNION
 SELECT position, key
 FROM (SELECT unnest(positions) AS position, key FROM {{ fault.of_run("%(run)s") }} AND NOT has_finding) AS unexplained
 JOIN changed_sentences USING (position) WHERE comparison_id = %(comparison)s AND change = {{ change }})
{%- endmacro %}
