-- Drop the known lines of all but the latest runs of each corpus. It waits for no lock, and so cannot deadlock.
DELETE FROM known_lines
WHERE (run_id, part, number) IN (
    SELECT run_id, part, number FROM known_lines
    WHERE run_id IN (
        SELECT id
        FROM (SELECT id, row_number() OVER (PARTITION BY parser_id, corpus ORDER BY sealed_at DESC) AS age
              FROM runs WHERE sealed_at IS NOT NULL AND id IN (SELECT run_id FROM known_lines)) AS run
        WHERE age > %(kept)s)
    FOR UPDATE SKIP LOCKED)
