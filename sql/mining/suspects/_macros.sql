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

{% set RESULT_COLUMNS = "id, suspicion, occurrences, failed_occurrences, sentences, failed_sentences, length,
       balanced_rank, certain_rank, frequent_rank, form, folded, main_positions, parsed_positions, history" %}
{% set COLUMNS = "analysis, " ~ RESULT_COLUMNS %}

{# Some rows of `rare_forms`, unpacked into rows like those of `suspects`. #}
{% macro unpacked(packs) -%}
SELECT analysis, id, suspicion, count::float8 AS occurrences, 1::float8 AS failed_occurrences,
       count::int AS sentences, 1 AS failed_sentences, length::int,
       NULL::int AS balanced_rank, NULL::int AS certain_rank, NULL::int AS frequent_rank, form, folded,
       NULL::int[] AS main_positions, NULL::int[] AS parsed_positions, NULL::real[] AS history
FROM (SELECT analysis, unnest(ids) AS id, unnest(suspicions) AS suspicion, unnest(occurrences) AS count,
             unnest(lengths) AS length, unnest(forms) AS form, unnest(folded) AS folded
      FROM {{ packs }} AS pack) AS rare
{%- endmacro %}

{# A form may be longer than a btree key, so the indexes hold its hash. #}
{% macro stored(analysis, form) -%}
SELECT {{ COLUMNS }} FROM suspects
WHERE analysis = {{ analysis }}
  AND hashtextextended(suspects.form, 0) = hashtextextended({{ form }}, 0) AND suspects.form = {{ form }}
{%- endmacro %}

{% macro rare(analysis, form) -%}
{% set pack %}(SELECT * FROM rare_forms
               WHERE strpos({{ form }}, ' ') > 0 AND analysis = {{ analysis }} AND last_hash >= hashtextextended({{ form }}, 0)
               ORDER BY last_hash LIMIT 1){% endset %}
{{ unpacked(pack) }}
WHERE rare.form = {{ form }}
{%- endmacro %}

{# The form with this text in an analysis, wherever it is stored. Name the arguments' tables.
   Without `has_grams` it is quicker to plan, and finds no rare n-gram. #}
{% macro found(analysis, form, has_grams=true) -%}
({{ stored(analysis, form) }}
 {% if has_grams %}UNION ALL
 {{ rare(analysis, form) }}{% endif %}
 OFFSET 0)
{%- endmacro %}

{# The verdicts at some positions that are stored with a form. Each block is unpacked once. #}
{% macro verdicts_of_form(positions) -%}
(SELECT verdict.*
 FROM (SELECT {{ positions }} AS positions FROM {{ found("%(analysis)s", "%(form)s") }} AS suspects
       ORDER BY suspicion DESC LIMIT 1) AS stored_with_form,
      LATERAL (SELECT first, array_agg(position) AS wanted
               FROM unnest(positions) AS position,
                    LATERAL (SELECT max(first_position) AS first FROM verdict_blocks
                             WHERE run_id = %(run)s AND first_position <= position) AS block
               GROUP BY first) AS wanted,
      LATERAL (SELECT * FROM (SELECT first - 1 + generate_subscripts(sentence_ids, 1) AS position,
                                     unnest(sentence_ids) AS id, unnest(messages) AS message
                              FROM verdict_blocks WHERE run_id = %(run)s AND first_position = first) AS block
               WHERE position = ANY (wanted) OFFSET 0) AS verdict)
{%- endmacro %}

{# Whether a relevant suspect is new. It must also fail more than it did, and be blamed for a sentence: any
   repair lowers S̄, which alone would lift forms over the threshold. #}
{% macro is_new(new, baseline) -%}
({{ new }}.balanced_rank IS NOT NULL AND {{ new }}.main_positions IS NOT NULL
 AND NOT EXISTS (SELECT FROM {{ found(baseline, new ~ ".form") }} AS old
                 WHERE old.balanced_rank IS NOT NULL OR old.failed_sentences >= {{ new }}.failed_sentences))
{%- endmacro %}

{# Whether the finding or suspect of this name was tried with the parser, with the outcome asked for. #}
{% macro has_trial(kind, name) -%}
{{ name }} IN (SELECT name FROM trials
               WHERE run_id = %(tried_run)s AND kind = '{{ kind }}' AND (content -> 'confirmed')::bool = %(confirmed)s)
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
      FROM {% if stricter %}suspects
           {% else %}(SELECT {{ COLUMNS }} FROM suspects
                      UNION ALL {{ unpacked("(SELECT * FROM rare_forms WHERE %(occurrences_above)s < 5)") }}) AS suspects{% endif %}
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
