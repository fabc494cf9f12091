-- What some builds broke or fixed against their baselines, and no fault stands for.
-- A fix is a fault's if most of its first sentences belonged to one in the baseline.
{% import "releases/faults/_macros.sql" as fault %}
SELECT comparisons.run_id AS run, comparisons.id AS comparison, explanations.change, explanations.unit, findings.key,
       findings.content ->> 'label' AS label, (findings.content ->> 'explains')::int AS size
FROM comparisons
JOIN runs AS baseline ON baseline.id = comparisons.baseline_id AND baseline.parser_id = %(parser)s
JOIN explanations ON comparison_id = comparisons.id
JOIN findings ON explanation_id = explanations.id
WHERE comparisons.run_id = ANY (%(runs)s::uuid[]) AND is_default
  AND CASE explanations.change
      WHEN 'changed-analysis' THEN false
      WHEN 'improvement' THEN (
          SELECT 2 * count(*) FILTER (WHERE is_in_fault) <= count(*)
          FROM unnest(findings.positions[:20]) AS sentence (position)
          LEFT JOIN changed_sentences AS changed
               ON (changed.comparison_id, changed.change, changed.position) = (comparisons.id, 'improvement', sentence.position),
          LATERAL (SELECT EXISTS (SELECT FROM {{ fault.of_run("baseline.id") }}
                                  AND coalesce(baseline_position, sentence.position) = ANY (fault_standings.positions))
                          AS is_in_fault) AS own)
      ELSE NOT EXISTS (SELECT FROM {{ fault.of_run("comparisons.run_id") }} AND findings.key = ANY (finding_keys)) END
