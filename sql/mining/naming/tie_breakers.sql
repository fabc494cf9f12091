-- A number for each form of one length, given as columns of units. It settles which of the forms that are
-- equally frequent have their convergence followed, and so where the iteration stops: it must not change.
{% macro key(n) -%}
{{ "hashint4extended(unit%d, %s)" % (n, key(n - 1)) if n else "unit0::bigint" }}
{%- endmacro %}
SELECT string_agg(int8send({{ key(length - 1) }}), '') AS keys
FROM (SELECT {% for n in range(length) %}unnest(%(unit{{ n }})s::int[]) AS unit{{ n }}{{ ", " if not loop.last }}{% endfor %}) AS form
