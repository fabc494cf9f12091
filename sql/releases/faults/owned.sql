-- The faults that are open in a run, each with the finding that opened it and the positions of its failures.
{% import "releases/faults/_macros.sql" as fault %}
SELECT content, positions FROM {{ fault.of_run("%(run)s") }} AND failing > 0 AND has_finding AND change = 'regression'
ORDER BY failing DESC, key
