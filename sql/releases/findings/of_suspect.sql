-- The findings that hold most of the sentences whose main suspect a form is, or that are the form itself:
-- among what the build broke, then among the faults that are open in it, and then among the run's own.
{% import "mining/suspects/_macros.sql" as suspect %}
{% import "releases/faults/_macros.sql" as fault %}
WITH of_suspect AS MATERIALIZED (
    SELECT unnest(main_positions) AS position FROM ({{ suspect.stored("%(analysis)s", "%(form)s") }}) AS found
), cause AS MATERIALIZED (
    SELECT row_number() OVER () AS number, *
    FROM (SELECT key, content ->> 'label' AS label, (content ->> 'explains')::int AS explains, unit, positions,
                 comparison_id AS comparison, NULL::uuid AS fault, rank
          FROM explanations JOIN findings ON explanation_id = explanations.id
          WHERE run_id = %(run)s AND (comparison_id IS NULL OR comparison_id = %(comparison)s AND change = 'regression')
          UNION ALL
          SELECT key, content ->> 'label', failing, unit, positions, NULL, faults.id, 0
          FROM {{ fault.of_run("%(run)s") }} AND has_finding) AS either
), shared AS (
    SELECT number, count(of_suspect.position) AS sentences
    FROM (SELECT DISTINCT number, unnest(positions) AS position FROM cause) AS explained LEFT JOIN of_suspect USING (position)
    GROUP BY number
)
SELECT key, label, explains, unit, sentences, comparison, fault
FROM shared JOIN cause USING (number)
WHERE key = %(form)s OR sentences >= greatest(0.2 * (SELECT count(*) FROM of_suspect), 1)
ORDER BY comparison NULLS LAST, fault IS NULL, sentences DESC, rank
