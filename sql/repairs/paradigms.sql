-- Every entry of every lemma that one of the given forms has.
-- IS TRUE makes it one scan against a hash table. As a join it may be planned as a nested loop.
{% import "db/_macros.sql" as owner %}
SELECT form, type, lemma, morphology
FROM lexicon_entries
WHERE {{ owner.lexicon() }}
  AND (coalesce(lemma, form) IN (SELECT unnest(ARRAY(
          SELECT unnest({{ owner.lemmas("wanted") }}) FROM unnest(%(forms)b::text[]) AS wanted)))) IS TRUE
ORDER BY position
