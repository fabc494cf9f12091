-- The next positions of a run that pass the filters. Blocks are read in order, so the search ends
-- as soon as a page is full. With `counted`: how many pass in all, by outcome.
{% import "db/_macros.sql" as owner %}
{% import "mining/_macros.sql" as mining %}
{# A text that is null is its tokens with spaces between them. `letters` is `phrase` without its slow guards. #}
{% macro has_words() -%}
CASE WHEN text ~ %(letters)s AND text ~ %(phrase)s THEN true
     WHEN tokens && (SELECT word0 FROM spellings) THEN EXISTS (
    SELECT FROM spellings, generate_subscripts(tokens, 1) AS i
    WHERE {% for n in range(words) %}tokens[i + {{ n }}] = ANY (word{{ n }}){{ " AND " if not loop.last }}{% endfor %}) END
{%- endmacro %}
{% set spelling %}replace(coalesce(folded, text), '’', ''''){% endset %}
{% set filters = "verdict.outcome = ANY (%(outcomes)s) AND (%(source)s::text IS NULL OR verdict.source = %(source)s)" %}
{% if words %}
WITH spellings AS MATERIALIZED (
    SELECT {% for n in range(words) %}
           array_agg(id) FILTER (WHERE {{ spelling }} = %(word{{ n }})s) AS word{{ n }}{{ "," if not loop.last }}
           {% endfor %}
    FROM words
    WHERE {{ owner.team() }}
      AND {{ spelling }} IN ({% for n in range(words) %}%(word{{ n }})s{{ ", " if not loop.last }}{% endfor %})
)
{% endif %}
{% if counted %}
SELECT outcome, count(*)
FROM {{ mining.verdicts() }} AS verdict
{% if words %}
LEFT JOIN (SELECT id FROM sentences WHERE {{ owner.team() }} AND {{ has_words() }}) AS holding USING (id)
{% endif %}
WHERE {{ filters }} {{ "AND (verdict.key = %(key)s OR holding.id IS NOT NULL)" if words }}
GROUP BY outcome
{% else %}
SELECT verdict.position
FROM (SELECT * FROM verdict_blocks
      WHERE run_id = %(run)s AND first_position > %(after)s - %(block_size)s
      ORDER BY first_position OFFSET 0) AS block,
     LATERAL (SELECT first_position - 1 + generate_subscripts(sentence_ids, 1) AS position,
                     unnest(sentence_ids) AS sentence_id, unnest(outcomes) AS outcome,
                     unnest(keys) AS key, unnest(sources) AS source) AS verdict
WHERE verdict.position > %(after)s AND {{ filters }}
{% if words %}
  AND (verdict.key = %(key)s OR (
      SELECT {{ has_words() }} FROM sentences WHERE {{ owner.team() }} AND id = verdict.sentence_id))
{% endif %}
ORDER BY block.first_position, verdict.position
LIMIT %(limit)s
{% endif %}
