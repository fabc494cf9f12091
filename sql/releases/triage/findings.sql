-- For some keys: whether most failures of that finding are new since the run's baseline, and the first
-- build that has it, among its own failures or among what it broke.
WITH seen AS MATERIALIZED (
    SELECT key, explanations.run_id
    FROM explanations
    JOIN findings ON explanation_id = explanations.id
    LEFT JOIN comparisons ON comparisons.id = comparison_id
    WHERE explanations.run_id = ANY (%(leading)s::uuid[])
      AND (change IS NULL OR change <> 'improvement' AND is_default) AND key = ANY (%(names)b::text[])
), first AS (
    SELECT DISTINCT ON (key) key, runs.id AS run, version, built_at
    FROM seen JOIN runs ON runs.id = run_id
    ORDER BY key, array_position(%(leading)s::uuid[], runs.id)
), compared AS MATERIALIZED (
    SELECT id, added_failures FROM comparisons
    WHERE run_id = %(run)s AND baseline_id = %(baseline)s AND summary IS NOT NULL
), new_failures AS (
    SELECT unnest(added_failures) AS position FROM compared
    UNION SELECT position FROM changed_sentences WHERE comparison_id IN (SELECT id FROM compared) AND change = 'regression'
), newness AS (
    SELECT key, 2 * count(new_failures.position) > count(*) AS is_new
    FROM (SELECT key, unnest(positions) AS position
          FROM findings JOIN explanations ON explanations.id = explanation_id
          WHERE explanation_id = %(explanation)s AND comparison_id IS NULL AND key = ANY (%(names)b::text[])
            AND EXISTS (SELECT FROM compared)) AS explained
    LEFT JOIN new_failures USING (position)
    GROUP BY key
)
SELECT wanted AS name, run, version, built_at, is_new
FROM unnest(%(names)b::text[]) AS wanted LEFT JOIN first ON first.key = wanted LEFT JOIN newness ON newness.key = wanted
