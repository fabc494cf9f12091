-- A parser's faults: the open ones by their size, and then the closed ones, the latest mended first.
{% import "releases/faults/_macros.sql" as fault %}
SELECT * FROM (
    SELECT id, corpus, key, content, change, unit, has_finding, last.broke, last.failing, last.untried,
           first.build AS since, back.build AS back_in,
           CASE WHEN last.event = 'mended' THEN 'closed' ELSE 'open' END AS state,
           CASE WHEN last.event = 'mended' AND NOT last.is_dropped THEN last.build END AS mended_in,
           CASE WHEN last.is_dropped THEN last.build END AS dropped_in, last.built_at, last.place,
           {{ fault.marked("last.event <> 'mended'", "last.uploaded_at") }} AS marked
    FROM faults
    JOIN LATERAL {{ fault.standing("faults.id", "DESC") }} AS last
        ON coalesce((last.event = 'mended') = (%(state)s::text = 'closed'), true)
    -- These two mention `last`, so that they are looked up only for the faults in the wanted state.
    JOIN LATERAL {{ fault.standing("faults.id", "ASC", "last.event IS NOT NULL") }} AS first ON true
    LEFT JOIN LATERAL {{ fault.standing("faults.id", "DESC", "event = 'back' AND last.event IS NOT NULL") }} AS back ON true
    WHERE parser_id = %(parser)s AND corpus = coalesce(%(corpus)s, corpus) AND key = coalesce(%(key)s, key)) AS fault
ORDER BY state DESC, failing DESC, max(built_at) OVER (PARTITION BY corpus) DESC, place DESC, broke DESC, key, corpus
