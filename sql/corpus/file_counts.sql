-- How many files a run's sentences stand in, and how many of those files parse: no sentence of theirs is bad.
-- A file whose sentences were all skipped is not counted.
SELECT count(*) AS files, count(*) FILTER (WHERE NOT is_bad) AS parsed
FROM (SELECT bool_or(outcome <> %(parsed)s) AS is_bad
      FROM (SELECT unnest(locations) AS location, unnest(outcomes) AS outcome
            FROM verdict_blocks WHERE run_id = %(run)s AND locations IS NOT NULL) AS verdict
      WHERE location IS NOT NULL AND outcome = ANY (%(judged)s)
      GROUP BY regexp_replace(location, ':[0-9]+:[0-9]+$', '')) AS file
