-- Each sentence as the ids and weights of its occurrences, packed for NumPy.
-- A form seen once can explain only its own sentence, and would make up most of the features.
{% import "mining/fixpoint/_macros.sql" as mining %}
SELECT failed, string_agg(int4send(form.id), ''), string_agg(float4send(greatest(coalesce(weight, 1), 1e-30)::real), '')
FROM (SELECT position, failed, unnest(keys) AS key, unnest(weights) AS weight
      FROM {{ mining.every("bags", shards) }} AS bags) AS occurrence
JOIN (SELECT key, id FROM forms WHERE sentences > 1) AS form USING (key)
GROUP BY position, failed
