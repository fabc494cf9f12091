-- The units that each word is mined as, for NumPy.
SELECT string_agg(int4send(word), '') AS words, string_agg(int4send(id), '') AS units,
       string_agg(float8send(weight), '') AS weights
FROM spellings
