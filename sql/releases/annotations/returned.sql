-- The fixed forms and findings that are back in a later build.
-- A form must be relevant again, with at least half the suspicion that it had: a repaired word often
-- keeps a little from other faults. A finding must be one of what the build broke, or of the run's
-- own failures where its key is no form.
-- Builds made at the same time are later if their version had not been seen when the mark was set.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT annotations.form
FROM annotations
LEFT JOIN LATERAL (SELECT suspicion, balanced_rank FROM suspects
                   WHERE analysis = (SELECT number FROM analyses WHERE run_id = %(run)s AND is_default)
                     AND {{ suspect.has_form("annotations.form") }}
                   OFFSET 0) AS found ON true
WHERE parser_id = %(parser)s
  AND state IN ('fixed', 'regressed')
  AND (balanced_rank IS NOT NULL AND suspicion >= coalesce(fixed_suspicion, 0) / 2
       OR EXISTS (SELECT FROM explanations
                  JOIN findings ON explanation_id = explanations.id AND key = annotations.form
                  LEFT JOIN comparisons ON comparisons.id = comparison_id
                  WHERE explanations.run_id = %(run)s
                    AND (change = 'regression' AND is_default OR change IS NULL AND suspicion IS NULL)))
  AND (fixed_after_build IS NULL
       OR %(built_at)s > fixed_after_build
       OR %(built_at)s = fixed_after_build AND NOT EXISTS (
           SELECT FROM runs
           WHERE parser_id = %(parser)s AND version = %(version)s AND created_at < fixed_at))
ORDER BY balanced_rank, annotations.form
