-- A parser's faults: the open ones by their size, and then the closed ones, the latest mended first.
{% import "releases/faults/_macros.sql" as fault %}
SELECT * FROM (
    SELECT id, corpus, key, content, change, unit, last.broke, last.failing, last.untried,
           first.build AS since, back.build AS back_in,
           CASE WHEN last.event = 'mended' THEN 'closed' ELSE 'open' END AS state,
           CASE WHEN last.event = 'mended' THEN last.build END AS mended_in, last.built_at
    FROM faults
    JOIN LATERAL {{ fault.standing("faults.id", "ASC") }} AS first ON true
    JOIN LATERAL {{ fault.standing("faults.id", "DESC") }} AS last ON true
    LEFT JOIN LATERAL {{ fault.standing("faults.id", "DESC", "event = 'back'") }} AS back ON true
    WHERE parser_id = %(parser)s AND corpus = coalesce(%(corpus)s, corpus) AND key = coalesce(%(key)s, key)) AS fault
WHERE state = coalesce(%(state)s, state)
ORDER BY state DESC, failing DESC, built_at DESC, broke DESC, key, corpus
