{# A fault's first or last standing on the base branch, with its build, also as schemas.faults.FaultBuild. #}
{% macro standing(fault, order, test="true") -%}
(SELECT event, is_dropped, broke, failing, untried, built_at, place, followed_builds.created_at AS uploaded_at,
        jsonb_build_object('run', run_id, 'version', version, 'commit', commit, 'built_at', built_at,
                           'commit_subject', commit_subject, 'commit_url', commit_url) AS build
 FROM fault_standings JOIN followed_builds ON followed_builds.id = build_id
 WHERE fault_id = {{ fault }} AND is_on_base AND {{ test }}
 ORDER BY place {{ order }} LIMIT 1)
{%- endmacro %}

{# The standings of a run, with their faults. #}
{% macro of_run(run) -%}
followed_builds JOIN fault_standings ON build_id = followed_builds.id JOIN faults ON faults.id = fault_id
WHERE run_id = {{ run }}
{%- endmacro %}

{# The followed build of a row of `runs`. A run sent with no comparison changes no fault, so it has the one before. #}
{% macro build_of(runs) -%}
coalesce((SELECT id FROM followed_builds WHERE run_id = {{ runs }}.id),
         (SELECT id FROM followed_builds
          WHERE (parser_id, corpus) = ({{ runs }}.parser_id, {{ runs }}.corpus) AND is_on_base AND place < {{ runs }}.place
            AND {{ runs }}.baseline_rule = 'off' AND NOT {{ runs }}.off_base
          ORDER BY place DESC LIMIT 1))
{%- endmacro %}

{# The state of a fault's annotation, as it holds for one standing. A key's annotation is shared by all corpora.
   So a fault is `regressed` only while it is open, in a build that was uploaded after it was marked fixed. #}
{% macro marked(is_open, uploaded_at) -%}
coalesce((SELECT CASE WHEN state = 'regressed' AND NOT ({{ is_open }} AND {{ uploaded_at }} > coalesce(fixed_at, '-infinity'))
                      THEN 'fixed' ELSE state END
          FROM annotations
          WHERE parser_id = faults.parser_id AND hashtextextended(form, 0) = hashtextextended(faults.key, 0)),
         'open')
{%- endmacro %}
