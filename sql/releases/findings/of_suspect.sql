-- The findings that hold most of the sentences whose main suspect a form is, or that are the form itself:
-- among what the build broke, and then among the run's own.
{% import "mining/suspects/_macros.sql" as suspect %}
WITH own AS MATERIALIZED (
    SELECT unnest(main_positions) AS position FROM ({{ suspect.stored("%(analysis)s", "%(form)s") }}) AS found
), shared AS (
    SELECT explanation_id, rank, count(own.position) AS sentences
    FROM (SELECT explanation_id, rank, unnest(positions) AS position
          FROM explanations JOIN findings ON explanation_id = explanations.id
          WHERE run_id = %(run)s
            AND (comparison_id IS NULL OR comparison_id = %(comparison)s AND change = 'regression')) AS explained
    LEFT JOIN own USING (position)
    GROUP BY 1, 2
)
SELECT key, content ->> 'label' AS label, (content ->> 'explains')::int AS explains, sentences,
       comparison_id AS comparison
FROM shared JOIN findings USING (explanation_id, rank) JOIN explanations ON explanations.id = explanation_id
WHERE key = %(form)s OR sentences >= greatest(0.2 * (SELECT count(*) FROM own), 1)
ORDER BY comparison_id NULLS LAST, sentences DESC, rank
