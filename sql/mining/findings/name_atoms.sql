-- The atoms that occur twice in the sample's failures.
{% import "mining/findings/_macros.sql" as m %}
CREATE UNLOGGED TABLE atoms AS
SELECT atom AS key, kind, name, failed
FROM (SELECT atom, count(*) AS failed FROM {{ m.all_shards("failed_features", shards) }} AS feature
      GROUP BY atom HAVING count(*) > 1) AS counted
JOIN (SELECT atom, kind, name FROM meanings
      UNION SELECT {{ m.atom("'edge'", "name") }}, 'edge', name FROM unnest('{start,end}'::text[]) AS name
      UNION SELECT {{ m.atom("'message'", "message") }}, 'message', message FROM sample WHERE quoted IS NOT NULL
) AS named USING (atom)
