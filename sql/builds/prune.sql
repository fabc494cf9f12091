-- Drop a run's verdicts, and its forms other than the relevant suspects and the annotated.
WITH verdicts AS (
    DELETE FROM verdict_blocks WHERE run_id = %(run)s
), shapes AS (
    DELETE FROM expansions WHERE analysis = %(analysis)s
), forms AS (
    DELETE FROM suspects
    WHERE analysis = %(analysis)s AND balanced_rank IS NULL
      AND form NOT IN (SELECT form FROM annotations WHERE parser_id = %(parser)s)
)
UPDATE runs SET pruned_at = now() WHERE id = %(run)s
