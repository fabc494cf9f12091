-- For some keys: whether the run's baseline lacks each, and the first build that has it, among its own
-- failures or among what it broke.
{% import "releases/_macros.sql" as builds %}
WITH runs_before AS MATERIALIZED (
    {{ builds.lineage("runs.id") }}
), seen AS MATERIALIZED (
    SELECT key, explanations.run_id
    FROM explanations
    JOIN findings ON explanation_id = explanations.id
    LEFT JOIN comparisons ON comparisons.id = comparison_id
    WHERE explanations.run_id = ANY ((SELECT line || %(baseline)s::uuid FROM runs_before)::uuid[])
      AND (change IS NULL OR change = 'regression' AND is_default) AND key = ANY (%(names)b::text[])
), first AS (
    SELECT DISTINCT ON (key) key, runs.id AS run, version, built_at
    FROM seen JOIN runs ON runs.id = run_id
    WHERE run_id = ANY ((SELECT line FROM runs_before)::uuid[])
    ORDER BY key, built_at, created_at
)
SELECT wanted AS name, run, version, built_at,
       CASE WHEN EXISTS (SELECT FROM explanations WHERE run_id = %(baseline)s AND change IS NULL)
            THEN wanted NOT IN (SELECT key FROM seen WHERE run_id = %(baseline)s) END AS is_new
FROM unnest(%(names)b::text[]) AS wanted LEFT JOIN first ON key = wanted
