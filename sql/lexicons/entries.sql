-- The entries of the given forms, by one index probe each.
SELECT found.form, type, lemma, morphology
FROM unnest(%(forms)b::text[]) AS wanted,
     LATERAL (SELECT * FROM lexicon_entries
              WHERE lexicon = (SELECT %(lexicon)s::bigint) AND hashtextextended(form, 0) = hashtextextended(wanted, 0)
              OFFSET 0) AS found
WHERE found.form = wanted
ORDER BY position
