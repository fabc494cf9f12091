{# The pieces that the statements over `suspects` share. #}

{# M_f, the measure of a ranking. A weighted form can have less than one occurrence. #}
{% macro score(ranking) -%}
{{ {"balanced": "suspicion * ln(greatest(occurrences, 1))",
    "certain": "suspicion",
    "frequent": "suspicion * occurrences"}[ranking] }}
{%- endmacro %}

{% macro rank(ranking) -%}
row_number() OVER (ORDER BY {{ score(ranking) }} DESC, form COLLATE "C", id)
{%- endmacro %}

{% macro is_relevant() -%}
failed_sentences > 0 AND suspicion > %(suspicion_above)s AND occurrences > %(occurrences_above)s
{%- endmacro %}

{# A form may be longer than a btree key, so the index holds its hash. #}
{% macro has_form(form) -%}
hashtextextended(suspects.form, 0) = hashtextextended({{ form }}, 0) AND suspects.form = {{ form }}
{%- endmacro %}

{% macro measures(ranking) -%}
form, suspicion, occurrences, failed_occurrences, length,
       failed_sentences::float8 / sentences AS error_rate,
       {{ score(ranking) }} AS score,
       coalesce(cardinality(main_positions), 0) AS main_sentences
{%- endmacro %}

{# The relevant suspects and their ranks, which are stored for the paper's thresholds. #}
{% macro ranked(ranking, stored_ranks, stricter) -%}
SELECT *, {{ ranking ~ "_rank" if stored_ranks else rank(ranking) }} AS rank
      FROM suspects
      WHERE analysis = %(analysis)s
        {% if stricter %}AND {{ ranking }}_rank IS NOT NULL{% endif %}
        {% if not stored_ranks %}AND {{ is_relevant() }}{% endif %}
{%- endmacro %}

{# A form's annotation, as the columns `state` and `cause`. A form with none is open. #}
{% macro join_annotation(form) -%}
LEFT JOIN LATERAL (SELECT state, cause FROM annotations
                   WHERE parser_id = %(parser)s
                     AND hashtextextended(annotations.form, 0) = hashtextextended({{ form }}, 0)
                   OFFSET 0) AS annotation ON true
{%- endmacro %}
{% set ANNOTATION = "coalesce(annotation.state, 'open') AS state, annotation.cause" %}
