-- The corpora of a series, the latest built first. Only each corpus's last few runs are read.
{% import "releases/trends/_macros.sql" as series %}
WITH RECURSIVE named AS (
    SELECT min(corpus) AS name FROM runs WHERE parser_id = %(parser)s
    UNION ALL
    SELECT (SELECT min(corpus) FROM runs WHERE parser_id = %(parser)s AND corpus > name)
    FROM named WHERE name IS NOT NULL
)
SELECT name AS corpus
FROM named, LATERAL (SELECT built_at, runs.created_at FROM {{ series.mined(is_led) }} AND corpus = name
                     ORDER BY place DESC LIMIT 10) AS latest
GROUP BY name
ORDER BY max(ARRAY[least(built_at, created_at), created_at]) DESC
