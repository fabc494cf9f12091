-- The rows of known lines that an upload should look in. They are of one sealed run of the same parser:
-- the baseline that it names, or the latest of its corpus, or else the latest. Those of its own part come first.
-- A line means something else in an upload that may name its sentences by id, so only runs of the same kind count.
WITH source AS (
    SELECT id FROM runs
    WHERE parser_id = %(parser)s AND sealed_at IS NOT NULL AND id IN (SELECT run_id FROM known_lines)
      AND (sentences_from IS NOT NULL) = %(names_sentences)s
    ORDER BY id IS NOT DISTINCT FROM %(baseline)s::uuid DESC, corpus = %(corpus)s DESC, sealed_at DESC
    LIMIT 1
)
SELECT run_id, part, number
FROM (SELECT run_id, part, number,
             sum(octet_length(facts)) OVER (ORDER BY part <> %(part)s, part, number) AS bytes_so_far
      FROM known_lines WHERE run_id = (SELECT id FROM source)) AS listed
WHERE bytes_so_far <= %(most)s
ORDER BY bytes_so_far
