-- The lexicon's lemmas for each of the team's words: those of the word, or else of its lower case.
{% import "db/_macros.sql" as owner %}
SELECT text AS form, unnest(coalesce(nullif({{ owner.lemmas("text") }}, '{}'), {{ owner.lemmas("folded") }})) AS lemma
FROM words
WHERE {{ owner.team() }}
