-- Every unit of the corpus, and with patterns every tag, in the columns that `count.sql` reads.
CREATE VIEW singles_{{ shard }} AS
SELECT failed, key, 0::bigint AS prefix, 0::bigint AS tail, 0 AS unit
FROM (SELECT failed, unnest(units)::bigint AS key FROM corpus_{{ shard }}
      {% if patterns %}UNION ALL SELECT failed, -unnest(tags) FROM corpus_{{ shard }}{% endif %}) AS single
