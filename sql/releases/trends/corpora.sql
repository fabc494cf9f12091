-- The corpora of a series, the latest built first.
{% import "releases/trends/_macros.sql" as series %}
SELECT corpus FROM {{ series.mined(is_led) }}
GROUP BY corpus
ORDER BY max(ARRAY[least(built_at, runs.created_at), runs.created_at]) DESC
