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

{# An array as rows of plain columns, which are much quicker to read than unnest. #}
{% set WIDTH = 32 %}
{% macro spread(array) -%}
{% for n in range(1, WIDTH + 1) %}{{ array }}[skip + {{ n }}] AS c{{ n }}{{ ", " if not loop.last }}{% endfor %}
{%- endmacro %}

{# The sum of a vector's elements at a row's columns, stopping at the first null. #}
{% macro row_sum(vector, n=1) -%}
{{ vector }}[c{{ n }}]{% if n < WIDTH %} + CASE WHEN c{{ n + 1 }} IS NULL THEN 0 ELSE {{ row_sum(vector, n + 1) }} END{% endif %}
{%- endmacro %}

{# For each id of a table of such rows, in order: the weighted sum of the vector over its columns. #}
{% macro totals(rows, vector) -%}
SELECT id, sum(part) AS total
            FROM (SELECT id, weight * ({{ row_sum(vector) }}) AS part FROM {{ rows }} OFFSET 0) AS parts
            GROUP BY id
            ORDER BY id
{%- endmacro %}
