-- The lexicon's lemmas for each of the team's words: those of the word, or else of its lower case.
WITH entries AS MATERIALIZED (
    SELECT DISTINCT form, coalesce(lemma, form) AS lemma FROM lexicon_entries WHERE lexicon = (SELECT %(lexicon)s::bigint))
SELECT text AS form, lemma FROM words JOIN entries ON form = text WHERE team_id = (SELECT %(team)s::bigint)
UNION ALL
SELECT text, lemma FROM words JOIN entries ON form = folded
WHERE team_id = (SELECT %(team)s::bigint) AND NOT EXISTS (SELECT FROM entries AS own WHERE own.form = text)
