-- The entries of the given forms, by one index probe each.
{% import "db/_macros.sql" as owner %}
SELECT found.form, type, lemma, morphology
FROM unnest(%(forms)b::text[]) AS wanted,
     LATERAL (SELECT * FROM lexicon_entries
              WHERE {{ owner.lexicon() }} AND hashtextextended(form, 0) = hashtextextended(wanted, 0)
              OFFSET 0) AS found
WHERE found.form = wanted
ORDER BY position
