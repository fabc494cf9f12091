-- The positions of a run that lie in its largest sub-corpora, each with the rank of its sub-corpus.
WITH verdict AS (
    SELECT first_position - 1 + generate_subscripts(sources, 1) AS position, unnest(sources) AS source
    FROM verdict_blocks WHERE run_id = %(run)s AND sources IS NOT NULL
), largest AS (
    SELECT source, row_number() OVER (ORDER BY count(*) DESC, source)::int AS rank
    FROM verdict WHERE source IS NOT NULL GROUP BY source ORDER BY rank LIMIT %(most)s
)
SELECT string_agg(int4send(position), '') AS positions, string_agg(int4send(rank), '') AS ranks
FROM verdict JOIN largest USING (source)
