-- The fixed forms and findings that are back in a later build, and whether its baseline has them too.
-- A form must be relevant again, with at least half the suspicion that it had: a repaired word often
-- keeps a little from other faults. A finding must be one of what the build broke, or of the run's
-- own failures where its key is no form.
-- Builds made at the same time are later if their version had not been seen when the mark was set.
{% import "mining/suspects/_macros.sql" as suspect %}
{% macro has_finding(run, test) -%}
EXISTS (SELECT FROM explanations
        JOIN findings ON explanation_id = explanations.id AND key = annotations.form
        LEFT JOIN comparisons ON comparisons.id = comparison_id
        WHERE explanations.run_id = {{ run }} AND {{ test }})
{%- endmacro %}
{% macro has_fault(run) -%}
coalesce((SELECT bool_or(balanced_rank IS NOT NULL AND suspicion >= coalesce(fixed_suspicion, 0) / 2)
          FROM analyses, LATERAL {{ suspect.found("analyses.number", "annotations.form") }} AS found
          WHERE run_id = {{ run }} AND is_default),
         {{ has_finding(run, "change IS NULL") }})
{%- endmacro %}
SELECT form, NOT broke AND {{ has_fault("%(baseline)s") }} AS is_inherited
FROM annotations,
     LATERAL (SELECT {{ has_finding("%(run)s", "change = 'regression' AND is_default") }} AS broke) AS build
WHERE parser_id = %(parser)s
  AND state IN ('fixed', 'regressed')
  AND (broke OR {{ has_fault("%(run)s") }})
  AND (fixed_after_build IS NULL
       OR %(built_at)s > fixed_after_build
       OR %(built_at)s = fixed_after_build AND NOT EXISTS (
           SELECT FROM runs
           WHERE parser_id = %(parser)s AND version = %(version)s AND created_at < fixed_at))
ORDER BY form
