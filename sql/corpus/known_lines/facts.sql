-- Some rows of a run's known lines.
SELECT facts
FROM unnest(%(part)s::text[], %(number)s::int[]) AS wanted (part, number) JOIN known_lines USING (part, number)
WHERE run_id = %(run)s
