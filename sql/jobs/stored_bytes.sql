-- An estimate of the room that a team takes, indexes included, with no large table read.
SELECT coalesce((SELECT bytes FROM sentence_bytes WHERE team_id = %(team)s), 0)
     + coalesce((SELECT sum(stored_bytes) FROM parts
                 JOIN runs ON runs.id = run_id JOIN parsers ON parsers.id = parser_id
                 WHERE team_id = %(team)s AND pruned_at IS NULL), 0)
     + coalesce((SELECT sum(octet_length(facts)) FROM known_lines
                 JOIN runs ON runs.id = run_id JOIN parsers ON parsers.id = parser_id
                 WHERE team_id = %(team)s), 0)
     + coalesce((SELECT 150 * sum((summary ->> CASE WHEN pruned_at IS NULL THEN 'forms' ELSE 'suspects' END)::bigint)
                 FROM analyses JOIN runs ON runs.id = run_id JOIN parsers ON parsers.id = parser_id
                 WHERE team_id = %(team)s), 0)
     + coalesce((SELECT sum(pg_column_size(edits)) FROM runs JOIN parsers ON parsers.id = parser_id
                 WHERE team_id = %(team)s), 0)
     + coalesce((SELECT sum(size) FROM (SELECT run_id, 2 * pg_column_size(tokens) AS size FROM mends
                                        UNION ALL SELECT run_id, pg_column_size(content) FROM trials) AS asked
                 JOIN runs ON runs.id = run_id JOIN parsers ON parsers.id = parser_id
                 WHERE team_id = %(team)s), 0)
     + coalesce((SELECT sum(stored_bytes) FROM treebanks WHERE team_id = %(team)s), 0)
     + coalesce((SELECT sum(stored_bytes) FROM agreement_texts WHERE team_id = %(team)s), 0)
     + coalesce((SELECT sum(stored_bytes) FROM lexicons JOIN parsers ON parsers.id = parser_id
                 WHERE team_id = %(team)s), 0) AS bytes
