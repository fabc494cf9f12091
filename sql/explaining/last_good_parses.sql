-- The sentences of a corpus's faults, each with the last parse that it had.
SELECT string_agg(int4send(sentence_id::int), '') AS sentence_ids, string_agg(int4send(parse_id), '') AS parse_ids
FROM (SELECT sentence_id, parse_id FROM faults, unnest(sentence_ids, parse_ids) AS sentence (sentence_id, parse_id)
      WHERE parser_id = %(parser)s AND corpus = %(corpus)s AND change = 'regression' AND unit = 'sentences'
        AND parse_id > 0 ORDER BY created_at) AS sentence
