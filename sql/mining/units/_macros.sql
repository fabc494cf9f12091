{# The ids of a stored sentence's units. A word with no lemma or tag stands for itself.
   The worker does the same in NumPy, for a whole corpus. #}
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
