-- The sentences of one side that are still to be paired, with the keys to pair them by.
CREATE UNLOGGED TABLE unpaired_{{ side }} AS
SELECT verdict.*, sentence.*
FROM (SELECT * FROM verdicts_{{ side }} AS verdict
      WHERE NOT EXISTS (SELECT FROM pairs WHERE pairs.position = verdict.position) OFFSET 0) AS verdict,
     LATERAL (SELECT match_key, loose_key FROM sentences
              WHERE team_id = %(team)s AND id = verdict.sentence_id OFFSET 0) AS sentence
