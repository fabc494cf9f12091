-- The messages at some positions of a run, with what they quote and count masked, and the token that
-- each quotes in the given sentence, if there is one.
-- Many parsers quote a word in lower case.
{% import "db/_macros.sql" as owner %}
{% import "mining/_macros.sql" as said %}
SELECT place - 1 AS place, {{ said.masked("message") }} AS message,
       (SELECT min(array_position(tokens, word.id))
        FROM (SELECT (regexp_match(message, {{ said.QUOTE }}))[1] AS said OFFSET 0) AS quote,
             unnest(ARRAY[said, upper(left(said, 1)) || substr(said, 2), upper(said)]) AS spelling,
             LATERAL (SELECT id, text FROM words
                      WHERE {{ owner.team() }} AND hashtextextended(text, 0) = hashtextextended(spelling, 0)
                      OFFSET 0) AS word,
             LATERAL (SELECT tokens FROM sentences WHERE {{ owner.team() }} AND id = sentence_id OFFSET 0) AS sentence
        WHERE word.text = spelling) AS quoted
FROM unnest(%(positions)s::int[], %(sentences)s::int[]) WITH ORDINALITY AS wanted (position, sentence_id, place)
JOIN (SELECT first_position - 1 + generate_subscripts(messages, 1) AS position, left(unnest(messages), 250) AS message
      FROM verdict_blocks
      WHERE run_id = %(run)s AND messages IS NOT NULL
        AND first_position > %(first)s - %(block_size)s AND first_position <= %(last)s
      OFFSET 0) AS verdict USING (position)
WHERE message IS NOT NULL
