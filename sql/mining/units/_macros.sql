{# The ids of a stored sentence's units. A word with no lemma or tag stands for itself. #}
{% macro units(unit) -%}
{% if unit == "token" %}tokens
{%- elif unit == "couple" %}coalesce(couples, tokens)
{%- elif unit == "lexicon-lemma" %}coalesce(forms, tokens)
{%- else %}CASE WHEN {{ unit }}s IS NULL THEN coalesce(forms, tokens)
            WHEN 0 <> ALL ({{ unit }}s) THEN {{ unit }}s
            ELSE ARRAY(SELECT coalesce(nullif(given, 0), form)
                       FROM unnest({{ unit }}s, coalesce(forms, tokens)) AS word (given, form)) END
{%- endif %}
{%- endmacro %}

{# The key of an n-gram, from the key of all but its last unit. A unit's key is its id.
   Among 100 million forms, the chance that two share a key is about 1 in 4,000. #}
{% macro key(prefix, unit) -%}
hashint4extended({{ unit }}, {{ prefix }})
{%- endmacro %}

{# The key of the n-gram in the columns u1 to un. #}
{% macro key_of_columns(n) -%}
{{ key(key_of_columns(n - 1), "u%d" % n) if n > 1 else "u1::bigint" }}
{%- endmacro %}

{# Every n-gram of the array `units`, as the columns u1 to un. #}
{% macro columns(n) -%}
{% for k in range(1, n + 1) %}unnest(units[{{ k }}:cardinality(units) - {{ n - k }}]) AS u{{ k }}{{ ", " if not loop.last }}{% endfor %}
{%- endmacro %}
