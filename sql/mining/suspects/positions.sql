-- A stretch of the failed sentences whose main suspect a form is, or of its parsed examples.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT (CASE WHEN %(parsed)s THEN parsed_positions ELSE main_positions END)[%(first)s:%(last)s]
       AS positions
FROM {{ suspect.found("%(analysis)s", "%(form)s", has_grams) }} AS suspects
ORDER BY suspicion DESC
LIMIT 1
