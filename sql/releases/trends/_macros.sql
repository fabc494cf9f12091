{% import "releases/_macros.sql" as builds %}

{# The mined runs of a parser in a series: what leads to a run, a branch, or the base branch. #}
{% macro mined(is_led) -%}
runs JOIN LATERAL (SELECT number, summary FROM analyses WHERE run_id = runs.id AND is_default OFFSET 0) AS analyses ON true
    WHERE parser_id = %(parser)s AND analyses.summary IS NOT NULL
      AND {% if is_led %}runs.id = ANY (%(runs)s::uuid[])
          {% else %}CASE WHEN %(branch)s::text IS NULL THEN {{ builds.is_on_base() }} ELSE branch = %(branch)s END{% endif %}
      AND built_at >= coalesce(%(since)s::timestamptz, '-infinity')
      AND built_at < coalesce(%(until)s::timestamptz, 'infinity')
{%- endmacro %}
