{# Whether a row of `runs` is a build of the base branch, as RunRow.is_on_base_branch has it. #}
{% macro is_on_base(runs="runs") -%}
(NOT {{ runs }}.off_base AND ({{ runs }}.branch IS NULL OR {{ runs }}.branch = ANY (%(bases)s)))
{%- endmacro %}

{# Whether it leads to the run %(run)s: on its branch, or on the base branch before that one's first build. #}
{% macro leads_to() -%}
runs.id IN (
    SELECT other.id
    FROM runs AS own,
         LATERAL (SELECT CASE WHEN {{ is_on_base("own") }} THEN own.built_at ELSE min(built_at) END AS started_at
                  FROM runs AS other
                  WHERE parser_id = own.parser_id AND corpus = own.corpus
                    AND (id = own.id OR branch = own.branch AND NOT {{ is_on_base("other") }})) AS branch,
         runs AS other
    WHERE own.id = %(run)s AND other.parser_id = own.parser_id AND other.corpus = own.corpus
      AND (other.built_at, other.created_at) <= (own.built_at, own.created_at)
      AND CASE WHEN {{ is_on_base("other") }} THEN other.built_at <= started_at OR other.id = own.baseline_id
               ELSE other.id = own.id OR other.branch = own.branch AND NOT {{ is_on_base("own") }} END)
{%- endmacro %}

{# The last 1,000 of those, oldest first, as an array of this column. #}
{% macro lineage(column) -%}
SELECT array_agg(value ORDER BY built_at, created_at) AS line
FROM (SELECT {{ column }} AS value, built_at, runs.created_at
      FROM runs JOIN analyses ON analyses.run_id = runs.id AND is_default
      WHERE {{ leads_to() }} ORDER BY built_at DESC, runs.created_at DESC LIMIT 1000) AS latest
{%- endmacro %}
