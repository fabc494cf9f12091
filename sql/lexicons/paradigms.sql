-- Every entry of every lemma that one of the given forms has.
SELECT form, type, lemma, morphology
FROM lexicon_entries
WHERE lexicon = (SELECT %(lexicon)s::bigint)
  AND coalesce(lemma, form) IN (SELECT coalesce(lemma, form) FROM lexicon_entries
                                WHERE lexicon = (SELECT %(lexicon)s::bigint) AND form IN (SELECT unnest(%(forms)b::text[])))
ORDER BY position
