-- One form of an analysis, relevant or not.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT {{ suspect.measures(ranking) }}, sentences, failed_sentences, history, {{ suspect.ANNOTATION }},
{% if stored_ranks %}
       {{ ranking }}_rank AS rank
{% else %}
       (SELECT rank FROM ({{ suspect.ranked(ranking, stored_ranks, stricter) }}) AS others
        WHERE others.id = suspects.id) AS rank
{% endif %}
FROM suspects
{{ suspect.join_annotation("suspects.form") }}
WHERE analysis = %(analysis)s AND {{ suspect.has_form("%(form)s") }}
ORDER BY suspicion DESC
LIMIT 1
