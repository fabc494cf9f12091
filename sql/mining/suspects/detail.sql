-- One form of an analysis, relevant or not.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT {{ suspect.measures(ranking) }}, sentences, failed_sentences, history, {{ suspect.ANNOTATION }},
{% if stored_ranks %}
       {{ ranking }}_rank AS rank
{% else %}
       (SELECT rank FROM ({{ suspect.ranked(ranking, stored_ranks, stricter) }}) AS others
        WHERE others.id = suspects.id) AS rank
{% endif %}
FROM {{ suspect.found("%(analysis)s", "%(form)s", has_grams) }} AS suspects
{{ suspect.join_annotation("suspects.form") }}
ORDER BY suspicion DESC
LIMIT 1
