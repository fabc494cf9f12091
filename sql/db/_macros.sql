{# Two ways of steering the planner, which statements in every wing use.

   The guards. The large tables hold the rows of all teams, so every statement on them names its
   owner. Given the bare value of an owner that the statistics have not seen, PostgreSQL expects no
   rows, and may scan all of that owner's for each lookup. A subselect hides the value from it.

   OFFSET 0 changes no result. It keeps PostgreSQL from merging a subquery into the query around it.
   In a LATERAL subquery that means one index probe a row, whatever the statistics say. Around a
   select list it means that each expression is computed once, and not again wherever it is used. #}

{% macro team(table="", value="%(team)s") -%}
{{ table ~ "." if table }}team_id = (SELECT {{ value }}::bigint)
{%- endmacro %}

{% macro lexicon() -%}
lexicon = (SELECT %(lexicon)s::bigint)
{%- endmacro %}

{# The lexicon's lemmas of one form, as an array, by one index probe. #}
{% macro lemmas(form) -%}
ARRAY(SELECT DISTINCT coalesce(lemma, form) FROM lexicon_entries
      WHERE {{ lexicon() }} AND hashtextextended(form, 0) = hashtextextended({{ form }}, 0) AND form = {{ form }})
{%- endmacro %}

{# The rows of a team's table with some ids, which come as ranges: a scan costs far less than a probe each. #}
{% macro in_ranges(table, columns="*") -%}
unnest(%(firsts)s::int[], %(lasts)s::int[]) AS span (first, last),
     LATERAL (SELECT {{ columns }} FROM {{ table }}
              WHERE {{ team() }} AND id BETWEEN span.first AND span.last OFFSET 0) AS found
{%- endmacro %}

{# The elements of a column of arrays, end to end, for `bulk.read_cells`. #}
{% macro cells(array, order="") -%}
string_agg(substring(array_send({{ array }}) FROM 21), ''{{ " ORDER BY " ~ order if order }})
{%- endmacro %}
