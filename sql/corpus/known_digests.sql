-- The id of each digest in `sentences` or in `parses`, or 0. The digests come end to end.
-- By one index probe each: the statistics know nothing of the rows that this transaction has copied in.
{% import "db/_macros.sql" as owner %}
SELECT string_agg(int4send(coalesce((
           SELECT id FROM {{ table }}
           WHERE {{ owner.team() }} AND digest = substring(%(digests)s FROM start FOR 16)), 0)), '') AS ids
FROM generate_series(1, length(%(digests)s), 16) AS start
