-- The words that stand out when all of a change's failures are counted, and not only the sample's.
{% import "db/_macros.sql" as owner %}
{% import "mining/findings/_macros.sql" as m %}
SELECT * FROM (
    SELECT atom, name, failed, (coalesce(sampled, 0) + 0.1) * %(weight)s::float8 AS parsed
    FROM (SELECT {{ m.atom("'word'", "text") }} AS atom, word, text AS name, failed
          FROM (SELECT word, sum(failed)::bigint AS failed
                FROM {{ m.all_shards("failed_words_" ~ change, shards) }} AS shard
                GROUP BY word ORDER BY failed DESC, word LIMIT 50 * %(limit)s) AS frequent,
               LATERAL (SELECT text FROM words WHERE {{ owner.team() }} AND id = word OFFSET 0) AS spelled
         ) AS counted
    LEFT JOIN (SELECT word, count(*) AS sampled
               FROM (SELECT unnest(tokens) AS word FROM sample WHERE role IN ('control', 'new')) AS token
               GROUP BY word) AS controls USING (word)) AS weighed
WHERE failed / (failed + parsed) > greatest(%(rate)s, %(least_rate)s)
ORDER BY {{ m.promise("failed", "parsed") }} DESC, atom
LIMIT %(limit)s
