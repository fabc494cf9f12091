-- The positions that an analysis leaves out whatever their verdicts: those of other sub-corpora, if it
-- names one, and perhaps those with agreement errors.
SELECT string_agg(int4send(position), '') AS positions
FROM (SELECT position
      FROM (SELECT first_position - 1 + generate_subscripts(outcomes, 1) AS position, unnest(sources) AS source
            FROM verdict_blocks WHERE run_id = %(run)s AND %(source)s::text IS NOT NULL) AS verdict
      WHERE source IS DISTINCT FROM %(source)s
      UNION ALL
      SELECT position FROM text_errors WHERE run_id = %(run)s AND %(skip_text_errors)s) AS unwanted
