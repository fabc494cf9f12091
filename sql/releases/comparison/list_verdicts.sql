-- One side of a comparison, a row a sentence.
CREATE UNLOGGED TABLE verdicts_{{ side }} AS
SELECT first_position - 1 + generate_subscripts(sentence_ids, 1) AS position,
       unnest(sentence_ids) AS sentence_id, unnest(outcomes) AS outcome, unnest(keys) AS key
FROM verdict_blocks
WHERE run_id = %(run)s
