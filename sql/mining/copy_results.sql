-- Give an analysis the results of an earlier one with the same input. All is read from one snapshot, and
-- no row comes back if retention or a deletion has taken that one by then.
{% import "mining/suspects/_macros.sql" as suspect %}
WITH source AS (
    SELECT number, run_id FROM analyses JOIN runs ON runs.id = run_id WHERE number = %(earlier)s AND pruned_at IS NULL
), suspects AS (
    INSERT INTO suspects ({{ suspect.COLUMNS }})
    SELECT %(analysis)s, {{ suspect.RESULT_COLUMNS }}
    FROM suspects WHERE analysis = (SELECT number FROM source)
    ORDER BY balanced_rank
), packs AS (
    INSERT INTO rare_forms (analysis, last_hash, ids, suspicions, occurrences, lengths, forms, folded)
    SELECT %(analysis)s, last_hash, ids, suspicions, occurrences, lengths, forms, folded
    FROM rare_forms WHERE analysis = (SELECT number FROM source)
), shapes AS (
    INSERT INTO expansions (analysis, position, shapes)
    SELECT %(analysis)s, position, shapes FROM expansions WHERE analysis = (SELECT number FROM source)
)
SELECT number FROM source
