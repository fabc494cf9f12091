-- A page of a form's sentences, shortest first. They are those stored with it; or with `is_searched`
-- all that hold the word, perhaps beside a neighbour, each with the first token at which it does.
{% import "db/_macros.sql" as owner %}
{% import "mining/_macros.sql" as mining %}
{% import "mining/suspects/_macros.sql" as suspect %}
{% import "mining/units/_macros.sql" as words %}
{% if is_searched %}
WITH spellings AS MATERIALIZED (
    {{ words.spelled("%(form)s", fold_case, from_lexicon) }}
), next AS MATERIALIZED (
    {{ words.spelled("%(neighbour)s", fold_case and beside == "units") }}
), holding AS MATERIALIZED (
    SELECT id, cardinality(tokens) AS length,
           (SELECT {{ "i - 1" if unit == "token" else "coalesce(starts[i], i - 1)" }} FROM generate_subscripts(units, 1) AS i
            WHERE units[i] = ANY ((SELECT ids FROM spellings)::int[])
              {% if beside %}AND {{ beside }}[i + %(offset)s] = ANY ((SELECT ids FROM next)::int[]){% endif %}
            LIMIT 1) AS start
    FROM (SELECT id, tokens, starts, {{ words.units(unit) }} AS units, {{ words.tags(unit) }} AS tags FROM sentences
          WHERE {{ owner.team() }} AND {{ words.units(unit) }} && (SELECT ids FROM spellings)) AS sentence
), listed AS (
    SELECT position, length, start, message FROM {{ mining.verdicts() }} AS verdict JOIN holding USING (id)
    WHERE start IS NOT NULL AND outcome = ANY (%(outcomes)s) AND (%(source)s::text IS NULL OR source = %(source)s)
)
{% else %}
WITH listed AS (
    SELECT position, length, NULL::int AS start, message
    FROM {{ suspect.verdicts_of_form("CASE WHEN %(parsed)s THEN parsed_positions ELSE main_positions END") }} AS verdict,
         LATERAL (SELECT cardinality(tokens) AS length FROM sentences
                  WHERE {{ owner.team() }} AND id = verdict.id OFFSET 0) AS sentence
)
{% endif %}
SELECT position, start, count(*) OVER () AS total
FROM listed
WHERE %(message)s::text IS NULL OR {{ mining.masked("message") }} = %(message)s
ORDER BY length, position
OFFSET %(after)s LIMIT %(limit)s
