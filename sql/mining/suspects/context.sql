-- Over up to 20,000 sentences that hold a word:
-- its neighbours, as words and as tags, with how often it stands beside each and how often that fails;
-- and, with no side, the forms that stand in four fifths of its sentences and have half of theirs there.
{% import "db/_macros.sql" as owner %}
{% import "mining/suspects/_macros.sql" as suspect %}
{% import "mining/units/_macros.sql" as words %}
{% set spelling = "coalesce(folded, text)" if fold_case else "text" %}
WITH spellings AS MATERIALIZED (
    {{ words.spelled("%(form)s", fold_case, from_lexicon) }}
), holding AS MATERIALIZED (
    SELECT id, {{ words.units(unit) }} AS units, {{ words.tags(unit) }} AS tags
    FROM sentences WHERE {{ owner.team() }} AND {{ words.units(unit) }} && (SELECT ids FROM spellings)
), sample AS MATERIALIZED (
    SELECT outcome = ANY (%(failures)s) AS failed, units, tags
    FROM (SELECT unnest(sentence_ids) AS id, unnest(outcomes) AS outcome, unnest(sources) AS source
          FROM verdict_blocks WHERE run_id = %(run)s) AS verdict
    JOIN holding USING (id)
    WHERE (outcome = ANY (%(failures)s) OR outcome = ANY (%(successes)s))
      AND (%(source)s::text IS NULL OR source = %(source)s)
    LIMIT 20000
), neighbours AS (
    SELECT side, kind, {{ spelling | replace("coalesce(folded, text)", "CASE WHEN kind = 'tag' THEN text ELSE coalesce(folded, text) END") }} AS form,
           sum(occurrences)::int AS occurrences, sum(failed)::int AS failed_occurrences
    FROM (SELECT side, kind, id, count(*) AS occurrences, count(*) FILTER (WHERE failed) AS failed
          FROM sample, generate_subscripts(units, 1) AS i,
               LATERAL (VALUES ('before', 'word', units[i - 1]), ('after', 'word', units[i + 1]),
                               ('before', 'tag', tags[i - 1]), ('after', 'tag', tags[i + 1])) AS next (side, kind, id)
          WHERE units[i] = ANY ((SELECT ids FROM spellings)::int[])
          GROUP BY side, kind, id) AS counted,
         LATERAL (SELECT * FROM words WHERE {{ owner.team() }} AND id = counted.id OFFSET 0) AS word
    GROUP BY 1, 2, 3
), companions AS (
    SELECT {{ spelling }} AS form, count, count / (SELECT count(*) FROM sample)::float8 AS share
    FROM (SELECT id, count(*) FROM sample, LATERAL (SELECT DISTINCT unnest(units) AS id) AS unit
          WHERE id <> ALL ((SELECT ids FROM spellings)::int[])
          GROUP BY id HAVING count(*) >= greatest(0.8 * (SELECT count(*) FROM sample), 2)) AS counted,
         LATERAL (SELECT * FROM words WHERE {{ owner.team() }} AND id = counted.id OFFSET 0) AS word)
SELECT side, kind, form, occurrences, failed_occurrences,
       failed_occurrences::float8 / occurrences AS error_rate, NULL AS share, NULL AS rank
FROM neighbours WHERE occurrences >= 2
UNION ALL
SELECT NULL, NULL, companions.form, NULL, NULL, NULL, share, balanced_rank
FROM companions,
     LATERAL {{ suspect.found("%(analysis)s", "companions.form") }} AS found
WHERE 2 * count >= found.sentences
ORDER BY share DESC, form
