-- The positions of a run at which the parser said where it gave up, and that token, from 1.
SELECT string_agg(int4send(position), '') AS positions, string_agg(int4send(place), '') AS places
FROM (SELECT first_position - 1 + generate_subscripts(error_places, 1) AS position, unnest(error_places) AS place
      FROM verdict_blocks WHERE run_id = %(run)s AND error_places IS NOT NULL) AS verdict
WHERE place > 0
