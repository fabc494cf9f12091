-- For some forms of a run's default analysis: whether each is new, and the first build in which it is relevant.
-- The search for that ends at the first that it finds.
{% import "mining/suspects/_macros.sql" as suspect %}
WITH analyses_before AS MATERIALIZED (
    SELECT array_agg(number ORDER BY nth) AS line
    FROM unnest(%(leading)s::uuid[]) WITH ORDINALITY AS build (run_id, nth) JOIN analyses USING (run_id) WHERE is_default
)
SELECT wanted AS name,
       (SELECT bool_or({{ suspect.is_new("new", "%(baseline)s") }})
        FROM ({{ suspect.stored("%(analysis)s", "wanted") }}) AS new WHERE %(baseline)s::int IS NOT NULL) AS is_new,
       runs.id AS run, version, built_at
FROM unnest(%(names)b::text[]) AS wanted
LEFT JOIN LATERAL (SELECT number
                   FROM analyses_before, unnest(line) AS number,
                        LATERAL ({{ suspect.stored("number", "wanted") }} OFFSET 0) AS found
                   WHERE balanced_rank IS NOT NULL LIMIT 1) AS first ON true
LEFT JOIN analyses USING (number)
LEFT JOIN runs ON runs.id = analyses.run_id
