-- What a later build is measured against once a form is marked fixed: the time of the newest build
-- on the base branch, and the form's highest suspicion in the last twenty.
{% import "mining/suspects/_macros.sql" as suspect %}
{% import "releases/_macros.sql" as builds %}
SELECT max(built_at) AS fixed_after_build, coalesce(max(found.suspicion), 0) AS fixed_suspicion
FROM (SELECT id, least(built_at, created_at) AS built_at FROM runs
      WHERE parser_id = %(parser)s AND {{ builds.is_on_base() }}
      ORDER BY built_at DESC
      LIMIT 20) AS run
LEFT JOIN analyses ON analyses.run_id = run.id AND is_default
LEFT JOIN LATERAL {{ suspect.found("analyses.number", "%(form)s") }} AS found ON true
