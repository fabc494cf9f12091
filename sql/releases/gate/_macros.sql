{# The newly failing sentences, each with every key that it goes by: its finding's, its fault's, its main suspect. #}
{% import "releases/faults/_macros.sql" as fault %}
{% macro broken_by() -%}
(SELECT unnest(positions) AS position, name
 FROM explanations JOIN findings ON explanation_id = explanations.id,
      LATERAL (SELECT findings.key AS name
               UNION SELECT faults.key FROM {{ fault.of_run("%(run)s") }}
                                        AND findings.key = ANY (finding_keys)) AS names
 WHERE comparison_id = %(comparison)s AND change = 'regression'
 UNION
 SELECT position, main_suspect FROM changed_sentences WHERE comparison_id = %(comparison)s AND change = 'regression')
{%- endmacro %}
