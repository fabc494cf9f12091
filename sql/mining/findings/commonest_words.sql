-- What stands most often at the given places. Of more than three tokens, the first and the last.
{% import "db/_macros.sql" as owner %}
SELECT (SELECT string_agg(coalesce((SELECT text FROM words WHERE {{ owner.team() }} AND id = word), '…'), ' ' ORDER BY i)
        FROM unnest(shown) WITH ORDINALITY AS token (word, i)) AS words
FROM (SELECT CASE WHEN stop - start > 3 THEN ARRAY[tokens[start + 1], 0, tokens[stop]]
                  ELSE tokens[start + 1:stop] END AS shown, count(*) AS times, min(number) AS first
      FROM unnest(%(ids)b::int[], %(starts)b::int[], %(stops)b::int[]) WITH ORDINALITY AS place (id, start, stop, number),
           LATERAL (SELECT tokens FROM sentences WHERE {{ owner.team() }} AND id = place.id OFFSET 0) AS sentence
      GROUP BY shown ORDER BY times DESC, first LIMIT %(limit)s) AS commonest
ORDER BY times DESC, first
