{# A fault's first or last standing on the base branch, with its build, also as schemas.faults.FaultBuild. #}
{% macro standing(fault, order, test="true") -%}
(SELECT event, broke, failing, untried, built_at,
        jsonb_build_object('run', run_id, 'version', version, 'commit', commit, 'built_at', built_at,
                           'commit_subject', commit_subject, 'commit_url', commit_url) AS build
 FROM fault_standings JOIN followed_builds ON followed_builds.id = build_id
 WHERE fault_id = {{ fault }} AND is_on_base AND {{ test }}
 ORDER BY built_at {{ order }}, created_at {{ order }} LIMIT 1)
{%- endmacro %}

{# The standings of a run, with their faults. #}
{% macro of_run(run) -%}
followed_builds JOIN fault_standings ON build_id = followed_builds.id JOIN faults ON faults.id = fault_id
WHERE run_id = {{ run }}
{%- endmacro %}
