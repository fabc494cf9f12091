-- The lexicon's lemmas for each of the team's words: those of the word, or else of its lower case.
{% import "db/_macros.sql" as owner %}
WITH entries AS MATERIALIZED (
    SELECT DISTINCT form, coalesce(lemma, form) AS lemma FROM lexicon_entries WHERE {{ owner.lexicon() }})
SELECT text AS form, lemma FROM words JOIN entries ON form = text WHERE {{ owner.team() }}
UNION ALL
SELECT text, lemma FROM words JOIN entries ON form = folded
WHERE {{ owner.team() }} AND NOT EXISTS (SELECT FROM entries AS own WHERE own.form = text)
