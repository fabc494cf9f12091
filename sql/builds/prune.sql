-- Drop a run's verdicts, its findings' sentences, and its forms other than the relevant suspects
-- and the annotated.
{% import "mining/suspects/_macros.sql" as suspect %}
WITH verdicts AS (
    DELETE FROM verdict_blocks WHERE run_id = %(run)s
), lines AS (
    DELETE FROM known_lines WHERE run_id = %(run)s
), mended AS (
    DELETE FROM mends WHERE run_id = %(run)s
), tried AS (
    UPDATE trials SET content = content || '{"pairs": []}' WHERE run_id = %(run)s
), counts AS (
    DELETE FROM word_counts WHERE run_id = %(run)s
), annotated AS (
    INSERT INTO suspects ({{ suspect.COLUMNS }})
    SELECT found.* FROM annotations, LATERAL ({{ suspect.rare("%(analysis)s", "annotations.form") }}) AS found
    WHERE parser_id = %(parser)s
), packs AS (
    DELETE FROM rare_forms WHERE analysis = %(analysis)s
), shapes AS (
    DELETE FROM expansions WHERE analysis = %(analysis)s
), explained AS (
    UPDATE explanations SET unexplained_positions = '{}' WHERE run_id = %(run)s RETURNING id
), places AS (
    UPDATE findings SET positions = '{}', starts = '{}', ends = '{}', contrast = '[]', covered_positions = NULL,
                        word_numbers = NULL, examples = NULL
    WHERE explanation_id IN (SELECT id FROM explained)
), forms AS (
    DELETE FROM suspects
    WHERE analysis = %(analysis)s AND balanced_rank IS NULL
      AND form NOT IN (SELECT form FROM annotations WHERE parser_id = %(parser)s)
)
UPDATE runs SET pruned_at = now(), edits = NULL WHERE id = %(run)s
