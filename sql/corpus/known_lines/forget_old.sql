-- Drop the known lines of all but the latest runs of a corpus. It waits for no lock, and so cannot deadlock.
DELETE FROM known_lines
WHERE (run_id, part, number) IN (
    SELECT run_id, part, number FROM known_lines
    WHERE run_id IN (SELECT id FROM runs
                     WHERE parser_id = %(parser)s AND corpus = %(corpus)s AND sealed_at IS NOT NULL
                       AND id = ANY (ARRAY(SELECT DISTINCT run_id FROM known_lines))
                     ORDER BY sealed_at DESC OFFSET %(kept)s)
    FOR UPDATE SKIP LOCKED)
