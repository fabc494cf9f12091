-- What the parser said most often of the sentences whose main suspect a form is, or of the first 5,000.
{% import "mining/_macros.sql" as mining %}
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT {{ mining.masked("message") }} AS pattern, min(message) AS example, count(*) AS sentences
FROM {{ suspect.verdicts_of_form("main_positions[:5000]") }} AS verdict
WHERE message IS NOT NULL
GROUP BY 1
ORDER BY count(*) DESC, 1
LIMIT %(limit)s
