-- The last runs of a series on one corpus, oldest first.
{% import "releases/trends/_macros.sql" as series %}
{% import "releases/faults/_macros.sql" as fault %}
SELECT * FROM (
    SELECT runs.id AS run, corpus, version, branch, commit, built_at, place,
           pruned_at IS NOT NULL AS pruned, analyses.number AS analysis, gate ->> 'outcome' AS gate,
           (counts ->> 'parsed')::int AS parsed, (counts ->> 'failed')::int AS failed,
           (counts ->> 'ungrammatical')::int AS ungrammatical, (counts ->> 'overgenerated')::int AS overgenerated,
           (counts #>> '{accuracy,uas}')::float8 AS uas, (counts #>> '{accuracy,las}')::float8 AS las,
           coalesce(changed_analyses,
                    (SELECT (comparisons.summary ->> 'changed_analyses')::int
                     FROM comparisons JOIN runs AS baseline ON baseline.id = comparisons.baseline_id
                     WHERE run_id = runs.id AND is_default AND baseline.parser_id = runs.parser_id)) AS changed_analyses,
           (summary ->> 'global_suspicion')::float8 AS global_suspicion,
           (summary ->> 'suspects')::int AS suspects,
           (SELECT count(*) FROM fault_standings
            WHERE build_id = {{ fault.build_of("runs") }} AND event <> 'mended') AS open_faults
    FROM {{ series.mined(is_led) }} AND corpus = %(corpus)s
    ORDER BY place DESC
    LIMIT %(last)s) AS latest
ORDER BY place
