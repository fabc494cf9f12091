-- Mask what a message quotes and counts, and find the token that it quotes, if there is one.
-- Many parsers quote a word in lower case.
{% import "db/_macros.sql" as owner %}
{% import "mining/findings/_macros.sql" as m %}
{% set quote %}'(?<![^\s:(=[,])["''`‘“«„]+\s?(.{1,200}?)\s?["''`’”»“]+(?![^\s:;,.!?)\]])'{% endset %}
UPDATE cases_{{ shard }} AS cases
SET message = regexp_replace(regexp_replace(left(message, 250), {{ quote }}, '“…”', 'g'),
                             '(?<![A-Za-z_0-9])[0-9]+([.,][0-9]+)*', '#', 'g'),
    quoted = (SELECT min(array_position(tokens, word.id)) - 1
              FROM (SELECT (regexp_match(left(message, 250), {{ quote }}))[1] AS said OFFSET 0) AS quote,
                   unnest(ARRAY[said, upper(left(said, 1)) || substr(said, 2), upper(said)]) AS spelling,
                   LATERAL (SELECT id, text FROM words
                            WHERE {{ owner.team() }} AND hashtextextended(text, 0) = hashtextextended(spelling, 0)
                            OFFSET 0) AS word,
                   {{ m.sentence("cases.sentence_id") }}
              WHERE word.text = spelling)
WHERE message IS NOT NULL
