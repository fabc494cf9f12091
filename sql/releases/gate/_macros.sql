{# The newly failing sentences that belong to an ignored finding. #}
{% macro of_ignored_findings() -%}
(SELECT unnest(positions)
 FROM explanations JOIN findings ON explanation_id = explanations.id
 WHERE comparison_id = %(comparison)s AND change = 'regression'
   AND key IN (SELECT form FROM annotations WHERE parser_id = %(parser)s AND state = 'ignored'))
{%- endmacro %}
