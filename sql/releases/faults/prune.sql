-- Drop the sentences from the standings of a corpus's pruned runs, and keep their counts.
-- The last of those on the base branch keeps the ids, since the next build may go on from it.
WITH pruned AS (
    SELECT build.id, is_on_base, build.built_at, build.created_at
    FROM followed_builds AS build JOIN runs ON runs.id = run_id
    WHERE build.parser_id = %(parser)s AND build.corpus = %(corpus)s AND pruned_at IS NOT NULL
), last AS (
    SELECT id FROM pruned WHERE is_on_base ORDER BY built_at DESC, created_at DESC LIMIT 1
)
UPDATE fault_standings
SET positions = '{}', starts = '{}', ends = '{}',
    failing_ids = CASE WHEN build_id IN (SELECT id FROM last) THEN failing_ids END,
    parsing_ids = CASE WHEN build_id IN (SELECT id FROM last) THEN parsing_ids END
WHERE build_id IN (SELECT id FROM pruned) AND failing_ids IS NOT NULL
