-- Some of the given cases, drawn by a hash of their position, so that the next build draws the same.
SELECT string_agg(int4send(id), '') AS ids, string_agg(int4send(hash), '') AS hashes
FROM (SELECT id, hashint4(id / 2) AS hash FROM (SELECT unnest(%(ids)s::int[]) AS id) AS given
      ORDER BY hash, id LIMIT %(limit)s) AS drawn
