{# What the parser said. #}
{% set QUOTE %}'(?<![^\s:(=[,])["''`‘“«„]+\s?(.{1,200}?)\s?["''`’”»“]+(?![^\s:;,.!?)\]])'{% endset %}

{# With what it quotes and counts masked, so that the messages of one cause are equal. #}
{% macro masked(message) -%}
regexp_replace(regexp_replace(left({{ message }}, 250), {{ QUOTE }}, '“…”', 'g'),
               '(?<![A-Za-z_0-9])[0-9]+([.,][0-9]+)*', '#', 'g')
{%- endmacro %}

{# A run's verdicts, a row each. #}
{% macro verdicts() -%}
(SELECT first_position - 1 + generate_subscripts(sentence_ids, 1) AS position, unnest(sentence_ids) AS id,
        unnest(outcomes) AS outcome, unnest(sources) AS source, unnest(keys) AS key, unnest(messages) AS message
 FROM verdict_blocks WHERE run_id = %(run)s)
{%- endmacro %}
