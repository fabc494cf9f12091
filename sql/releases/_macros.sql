{# Whether a row of `runs` is a build of the base branch, as RunRow.is_on_base_branch has it. #}
{% macro is_on_base(runs="runs", bases="%(bases)s") -%}
(NOT {{ runs }}.off_base AND ({{ runs }}.branch IS NULL OR {{ runs }}.branch = ANY ({{ bases }})))
{%- endmacro %}
