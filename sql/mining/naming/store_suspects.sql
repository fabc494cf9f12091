-- Publish an analysis: each form with its ranks, its sentences and, for the best, its history.
-- A rare n-gram has a row only if it is a main suspect.
{% import "mining/fixpoint/_macros.sql" as mining %}
WITH followed AS MATERIALIZED (
    SELECT id FROM ranks WHERE least(balanced_rank, certain_rank, frequent_rank) <= %(followed)s
    UNION
    SELECT generate_series(1, least(%(followed)s, %(head)s))
), histories AS (
    SELECT id, array_agg(rate::real ORDER BY iteration) AS history
    FROM (SELECT iteration, rate || '{}'::float8[] AS rates FROM history OFFSET 0) AS step,
         LATERAL (SELECT id, rates[id] AS rate FROM followed OFFSET 0) AS form
    GROUP BY id
), main AS (
    SELECT id, array_agg(position ORDER BY suspicion DESC, position) AS positions
    FROM {{ mining.every("main_suspects", shards) }} AS sentence
    GROUP BY id
)
INSERT INTO suspects (
    analysis, id, suspicion, occurrences, failed_occurrences, sentences, failed_sentences, length,
    balanced_rank, certain_rank, frequent_rank, form, folded, main_positions, parsed_positions, history)
SELECT %(analysis)s, id, suspicion, named.occurrences, failed_occurrences, sentences, failed_sentences,
       length, balanced_rank, certain_rank, frequent_rank, form, folded, main.positions,
       CASE WHEN sentences > failed_sentences AND (id <= %(head)s OR main.positions IS NOT NULL)
            THEN array_remove(ARRAY[example1, example2, example3, example4], NULL)
       END,
       history
FROM {{ mining.every("named", shards) }} AS named
LEFT JOIN ranks USING (id)
LEFT JOIN main USING (id)
LEFT JOIN histories USING (id)
WHERE variable <= %(singles)s OR main.positions IS NOT NULL
ORDER BY balanced_rank
