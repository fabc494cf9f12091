-- The ignored keys under which a change has sentences, each with all that it now has: those, and its fault's.
{% import "releases/faults/_macros.sql" as fault %}
{% import "releases/gate/_macros.sql" as gate %}
SELECT form, max_sentences, ignored_size, updated_at,
       greatest(count(*), (SELECT max(failing) FROM {{ fault.of_run("%(run)s") }} AND key = form)) AS size
FROM {{ gate.broken_by("%(change)s") }} AS broken JOIN annotations ON form = name
WHERE annotations.parser_id = %(parser)s AND state = 'ignored'
GROUP BY annotations.id
ORDER BY size DESC, form
