-- Drop the sentences from the standings and memories of a corpus's pruned runs, and keep their counts.
-- The last of those on the base branch keeps the ids, since the next build may go on from it.
WITH pruned AS (
    SELECT build.id, is_on_base, build.place
    FROM followed_builds AS build JOIN runs ON runs.id = run_id
    WHERE build.parser_id = %(parser)s AND build.corpus = %(corpus)s AND pruned_at IS NOT NULL
), last AS (
    SELECT id FROM pruned WHERE is_on_base ORDER BY place DESC LIMIT 1
), memories AS (
    UPDATE followed_builds SET ever_parsed = NULL, ever_rejected = NULL, slow_ids = NULL, timeouts_left = NULL, highest_id = NULL
    WHERE id IN (SELECT id FROM pruned EXCEPT SELECT id FROM last) AND highest_id IS NOT NULL
)
UPDATE fault_standings
SET positions = '{}', starts = '{}', ends = '{}',
    failing_ids = CASE WHEN build_id IN (SELECT id FROM last) THEN failing_ids END,
    parsing_ids = CASE WHEN build_id IN (SELECT id FROM last) THEN parsing_ids END
WHERE build_id IN (SELECT id FROM pruned) AND failing_ids IS NOT NULL
