{# N-gram expansion (de Kok, Ma and van Noord 2009). R(g) is the share of g's occurrences that lie in
   failed sentences. A gram grows by one unit while its R exceeds both that of its prefix and that of
   its tail (all but its first unit), times 1 + exp(-its failed occurrences).

   A shape has a leading 1 and then a bit for each unit, set where that is a tag; a tag's id is negated. #}

{# The ways to read the unit at an index: the word, and with patterns its tag. #}
{% macro readings(index, patterns) -%}
LATERAL (SELECT units[{{ index }}] AS unit{% if patterns %} UNION ALL SELECT -nullif(tags[{{ index }}], 0){% endif %})
{%- endmacro %}
