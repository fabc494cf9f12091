-- How many failures a form or a finding had at some moment: the most, over the last run of each corpus and
-- branch that had any. If none had yet, then in the first run that did.
{% import "mining/suspects/_macros.sql" as suspect %}
{% import "releases/faults/_macros.sql" as fault %}
WITH sized AS MATERIALIZED (
    SELECT corpus, branch, created_at, greatest(
        (SELECT max((content ->> 'explains')::int) FROM explanations JOIN findings ON explanation_id = explanations.id
         WHERE run_id = runs.id AND change IS DISTINCT FROM 'improvement' AND key = %(form)s),
        (SELECT max(failing) FROM {{ fault.of_run("runs.id") }} AND key = %(form)s),
        (SELECT max(main_sentences) FROM comparisons JOIN changed_forms ON comparison_id = comparisons.id
         WHERE run_id = runs.id AND change = 'regression' AND form = %(form)s),
        (SELECT max(cardinality(main_positions))
         FROM analyses, LATERAL ({{ suspect.stored("analyses.number", "%(form)s") }}) AS found
         WHERE run_id = runs.id AND is_default)) AS size
    FROM (SELECT * FROM runs WHERE parser_id = %(parser)s
          ORDER BY abs(extract(epoch FROM created_at - %(moment)s)) LIMIT 200) AS runs
)
SELECT coalesce(
    (SELECT max(size) FROM (SELECT DISTINCT ON (corpus, branch) size FROM sized WHERE size > 0 AND created_at <= %(moment)s
                            ORDER BY corpus, branch, created_at DESC) AS latest),
    (SELECT size FROM sized WHERE size > 0 ORDER BY created_at LIMIT 1),
    0) AS size
