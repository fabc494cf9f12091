{% import "db/_macros.sql" as owner %}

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

{# Its tags, where they go with those units. #}
{% macro tags(unit) -%}
CASE WHEN {{ "forms" if unit == "token" else "weights" }} IS NULL THEN tags END
{%- endmacro %}

{# The words that an analysis sees as this form, as the array `ids`. #}
{% macro spelled(form, fold_case, from_lexicon=false) -%}
SELECT array_agg(id) AS ids FROM words
    WHERE {{ owner.team() }} AND (
        {% if from_lexicon %}
        coalesce(folded, text) IN (SELECT form FROM lexicon_entries WHERE {{ owner.lexicon() }} AND lemma = {{ form }}) OR
        {% endif %}
        {% if fold_case %}coalesce(folded, text) = {{ form }}
        {% else %}hashtextextended(text, 0) = hashtextextended({{ form }}, 0) AND text = {{ form }}{% endif %})
{%- endmacro %}

{# The team's words with some ids. A work database has been sent just those. #}
{% macro used_words(is_apart) -%}
{{ "used_words" if is_apart else owner.in_ranges("words") }}
{%- endmacro %}
