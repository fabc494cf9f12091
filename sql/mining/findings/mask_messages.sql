-- Mask what a message quotes and counts, and find the token that it quotes, if there is one.
{% import "db/_macros.sql" as owner %}
{% import "mining/findings/_macros.sql" as m %}
{% set quote %}'(?<![^\s:(=[,])["''`‘“«„]+\s?(.{1,200}?)\s?["''`’”»“]+(?![^\s:;,.!?)\]])'{% endset %}
UPDATE cases
SET message = regexp_replace(regexp_replace(left(message, 250), {{ quote }}, '“…”', 'g'),
                             '(?<![A-Za-z_0-9])[0-9]+([.,][0-9]+)*', '#', 'g'),
    quoted = (SELECT min(i) - 1
              FROM (SELECT (regexp_match(left(message, 250), {{ quote }}))[1] AS said OFFSET 0) AS quote,
                   {{ m.sentence("cases.sentence_id") }}, unnest(tokens) WITH ORDINALITY AS token (word, i),
                   LATERAL (SELECT text, folded FROM words WHERE {{ owner.team() }} AND id = word OFFSET 0) AS spelled
              WHERE said IS NOT NULL AND said IN (text, folded))
WHERE message IS NOT NULL
