-- How many of an earlier run's sentences a run does not name, and the first of their ids.
-- Most often it names them all, which the sums of the ids' hashes show at once.
{% macro keys(run) -%}
(SELECT first_position - 1 + generate_subscripts(outcomes, 1) AS position, unnest(keys) AS key
 FROM verdict_blocks WHERE run_id = {{ run }})
{%- endmacro %}
{% macro sum(run) -%}
(SELECT ARRAY[sum(cardinality(outcomes)), sum((SELECT sum(hashtextextended(key, 0) >> 12) FROM (SELECT unnest(keys) AS key) AS block_keys))]
 FROM verdict_blocks WHERE run_id = {{ run }})
{%- endmacro %}
SELECT coalesce(sum(times), 0)::int AS count, (array_agg(key ORDER BY position) FILTER (WHERE key IS NOT NULL))[:5] AS first
FROM (SELECT key, min(position) AS position, count(position) AS times
      FROM (SELECT * FROM {{ keys("%(earlier)s") }} AS earlier
            UNION ALL
            SELECT NULL, key FROM {{ keys("%(run)s") }} AS later WHERE key IS NOT NULL) AS either
      WHERE {{ sum("%(earlier)s") }} <> {{ sum("%(run)s") }}
      GROUP BY key HAVING count(position) = count(*)) AS missing
