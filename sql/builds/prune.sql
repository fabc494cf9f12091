-- Drop a run's verdicts, its findings' sentences, and its forms other than the relevant suspects
-- and the annotated.
WITH verdicts AS (
    DELETE FROM verdict_blocks WHERE run_id = %(run)s
), shapes AS (
    DELETE FROM expansions WHERE analysis = %(analysis)s
), explained AS (
    UPDATE explanations SET unexplained_positions = '{}' WHERE run_id = %(run)s RETURNING id
), places AS (
    UPDATE findings SET positions = '{}', starts = '{}', ends = '{}', contrast = '[]'
    WHERE explanation_id IN (SELECT id FROM explained)
), forms AS (
    DELETE FROM suspects
    WHERE analysis = %(analysis)s AND balanced_rank IS NULL
      AND form NOT IN (SELECT form FROM annotations WHERE parser_id = %(parser)s)
)
UPDATE runs SET pruned_at = now() WHERE id = %(run)s
