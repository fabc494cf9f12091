-- The forms and findings marked fixed that are back in a later build, and whether its baseline has them too.
-- A key that is a fault's, in any corpus, is back while that fault is open in the build, or if the build broke it.
-- If it was marked fixed and is not mended, the next build of the base branch is the first to have it.
-- Any other form must be relevant again, with at least half the suspicion that it had: a repaired word often
-- keeps a little from other faults. A finding must be one of what the build broke, or of the run's
-- own failures where its key is no form.
{% import "mining/suspects/_macros.sql" as suspect %}
{% import "releases/_macros.sql" as builds %}
{% import "releases/faults/_macros.sql" as fault %}
{% macro is_open(run) -%}
EXISTS (SELECT FROM {{ fault.of_run(run) }} AND key = annotations.form AND event <> 'mended')
{%- endmacro %}
{# A build is after the mark unless a run from before the mark is the same build, or a later one.
   Only the clock can tell that of another corpus's runs, if the upload listed no ancestors. #}
{% macro is_after_mark(run) -%}
EXISTS (SELECT FROM runs AS later
        WHERE id = {{ run }} AND created_at > coalesce(fixed_at, '-infinity')
          AND (ancestors IS NOT NULL OR built_at >= coalesce(fixed_after_build, '-infinity'))
          AND NOT EXISTS (
              SELECT FROM runs
              WHERE parser_id = %(parser)s AND created_at < fixed_at
                AND (version = later.version AND built_at = later.built_at
                     OR {{ builds.is_on_base() }} AND CASE WHEN corpus = later.corpus THEN place > later.place
                                                           ELSE left(later.commit, 12) = ANY (ancestors) END)))
{%- endmacro %}
{% macro has_finding(run, test) -%}
EXISTS (SELECT FROM explanations
        JOIN findings ON explanation_id = explanations.id AND key = annotations.form
        LEFT JOIN comparisons ON comparisons.id = comparison_id
        WHERE explanations.run_id = {{ run }} AND {{ test }})
{%- endmacro %}
{% macro is_suspect(run) -%}
(NOT is_fault AND coalesce((SELECT bool_or(balanced_rank IS NOT NULL AND suspicion >= coalesce(fixed_suspicion, 0) / 2)
                            FROM analyses, LATERAL {{ suspect.found("analyses.number", "annotations.form") }} AS found
                            WHERE run_id = {{ run }} AND is_default),
                           {{ has_finding(run, "change IS NULL") }}))
{%- endmacro %}
SELECT form,
       NOT broke AND CASE WHEN is_open THEN {{ is_open("%(baseline)s") }}
                                            AND (NOT %(is_on_base)s OR {{ is_after_mark("%(baseline)s") }})
                          ELSE {{ is_open("%(baseline)s") }} OR {{ is_suspect("%(baseline)s") }} END AS is_inherited
FROM annotations,
     LATERAL (SELECT {{ has_finding("%(run)s", "change <> 'improvement' AND is_default") }} AS broke,
                     {{ is_open("%(run)s") }} AS is_open,
                     EXISTS (SELECT FROM faults WHERE parser_id = %(parser)s AND key = form) AS is_fault) AS build
WHERE parser_id = %(parser)s
  AND state IN ('fixed', 'regressed')
  AND (broke OR is_open OR {{ is_suspect("%(run)s") }})
  AND {{ is_after_mark("%(run)s") }}
ORDER BY form
