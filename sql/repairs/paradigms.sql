-- Every entry of every lemma that one of the given forms has.
{% import "db/_macros.sql" as owner %}
SELECT form, type, lemma, morphology
FROM lexicon_entries
WHERE {{ owner.lexicon() }}
  AND coalesce(lemma, form) IN (SELECT coalesce(lemma, form) FROM lexicon_entries
                                WHERE {{ owner.lexicon() }} AND form IN (SELECT unnest(%(forms)b::text[])))
ORDER BY position
