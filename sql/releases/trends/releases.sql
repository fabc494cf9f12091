-- The last mined runs of a parser on one corpus and branch, oldest first.
-- With no corpus named it is that of the newest run; with no branch, the base branch.
WITH mined AS NOT MATERIALIZED (
    SELECT runs.id AS run, corpus, version, branch, commit, built_at, runs.created_at, counts,
           pruned_at IS NOT NULL AS pruned, analyses.number AS analysis, analyses.summary
    FROM runs JOIN analyses ON analyses.run_id = runs.id AND is_default
    WHERE parser_id = %(parser)s AND analyses.summary IS NOT NULL
      AND (branch = ANY (%(branches)s) OR branch IS NULL AND %(base)s) AND NOT (off_base AND %(base)s)
      AND built_at >= coalesce(%(since)s::timestamptz, '-infinity')
      AND built_at < coalesce(%(until)s::timestamptz, 'infinity'))
SELECT * FROM (
    SELECT run, corpus, version, branch, commit, built_at, created_at, pruned, analysis,
           (counts ->> 'parsed')::int AS parsed, (counts ->> 'failed')::int AS failed,
           (summary ->> 'global_suspicion')::float8 AS global_suspicion,
           (summary ->> 'suspects')::int AS suspects
    FROM mined
    WHERE corpus = coalesce(%(corpus)s, (SELECT corpus FROM mined ORDER BY built_at DESC, created_at DESC LIMIT 1))
    ORDER BY built_at DESC, created_at DESC
    LIMIT %(last)s) AS latest
ORDER BY built_at, created_at
