-- The tokens at which small edits make a run's failures parse, each with its failure's position.
SELECT string_agg(int4send(position), '') AS positions, string_agg(int4send(token), '') AS tokens
FROM (SELECT unnest(positions) AS position, unnest(tokens) AS token FROM mends WHERE run_id = %(run)s) AS mend
