-- The positions of a run's failures that belong to an open fault. A fault with no finding explains none.
{% import "releases/faults/_macros.sql" as fault %}
SELECT string_agg(int4send(position), '') AS positions
FROM (SELECT unnest(positions) AS position FROM {{ fault.of_run("%(run)s") }} AND has_finding) AS owned
