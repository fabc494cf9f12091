-- Spell the forms of one length. `folded` is null where it equals `form`.
{% macro joined(spelling) -%}
{% for n in range(length) %}{{ spelling | replace("#", "word%d" % n) }}{{ " || ' ' || " if not loop.last }}{% endfor %}
{%- endmacro %}
INSERT INTO named_{{ shard }}
SELECT suspicion, occurrences, failed_occurrences, unnamed.id, variable, sentences, failed_sentences, {{ length }},
       example1, example2, example3, example4, {{ joined("#.text") }},
       CASE WHEN num_nonnulls({% for n in range(length) %}word{{ n }}.folded{{ ", " if not loop.last }}{% endfor %}) > 0
            THEN {{ joined("coalesce(#.folded, #.text)") }} END
FROM unnamed_{{ shard }} AS unnamed
{% for n in range(length) %}
JOIN vocabulary AS word{{ n }} ON word{{ n }}.id = unit{{ n }}
{% endfor %}
