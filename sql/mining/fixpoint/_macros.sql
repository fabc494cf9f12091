{# The pieces that the statements of the fix-point share. A shard is one connection's share. #}

{# All the shards of a work table, as one. #}
{% macro every(table, shards) -%}
({% for k in range(shards) %}SELECT * FROM {{ table }}_{{ k }}{{ " UNION ALL " if not loop.last }}{% endfor %})
{%- endmacro %}

{# A whole vector, from each shard's slice. Concatenating also detoasts it, once: subscripting a
   toasted array would fetch all of it for every element. #}
{% macro vector(table, column, shards) -%}
{% for k in range(shards) %}(SELECT {{ column }} FROM {{ table }} WHERE shard = {{ k }}) || {% endfor %}'{}'::float8[]
{%- endmacro %}

{# The sum of a vector's elements at a row's columns, stopping at the first null. #}
{% macro row_sum(vector, width) -%}
{% for n in range(1, width + 1) %}CASE WHEN c{{ n }} IS NULL THEN 0 ELSE {{ vector }}[c{{ n }}]{{ " + " if not loop.last }}{% endfor %}{{ " END" * width }}
{%- endmacro %}

{# For a row of NAME_rows: the weighted sum of the vector over all of its owner's cells. #}
{% macro total(name, shard, vector, width, rest) -%}
({{ row_sum(vector, width) }}
             + CASE WHEN more IS NULL THEN 0 ELSE (ARRAY(
                   SELECT sum(part)
                   FROM (SELECT more, weight * ({{ row_sum(vector, rest) }}) AS part
                         FROM {{ name }}_rest_{{ shard }} OFFSET 0) AS parts
                   GROUP BY more ORDER BY more))[more] END)
{%- endmacro %}
