-- What stays of a sentence when the tokenizer changes, as hashes: its text without white space, and its
-- tokens without case or punctuation, which tokenizers rewrite (as the Penn Treebank's does brackets).
-- `exact` is of its tokens as they are, and tells whether it did change.
{% import "db/_macros.sql" as owner %}
WITH spelled AS (
    SELECT token.id,
           regexp_replace(coalesce(min(token.text), string_agg(word.text, '' ORDER BY nth)),
                          '[\s\u00a0\u2000-\u200a\u202f\u3000]', '', 'g') AS bare,
           regexp_replace(string_agg(coalesce(word.folded, word.text), '' ORDER BY nth),
                          '-[lr][rsc]b-|[\s!-/:-@\[-`{-~\u00ab\u00bb\u2010-\u201f\u2026]', '', 'g') AS loose,
           string_agg(word.text, chr(31) ORDER BY nth) AS exact
    FROM (SELECT id, text, generate_subscripts(tokens, 1) AS nth, unnest(tokens) AS word
          FROM {{ owner.in_ranges("sentences") }}) AS token
    JOIN words AS word ON {{ owner.team("word") }} AND word.id = token.word
    GROUP BY token.id
)
SELECT string_agg(int4send(id), '') AS ids, string_agg(int8send(hashtextextended(bare, 0)), '') AS bare,
       string_agg(int8send(hashtextextended(coalesce(nullif(loose, ''), bare), 0)), '') AS loose,
       string_agg(int8send(hashtextextended(exact, 0)), '') AS exact
FROM spelled
