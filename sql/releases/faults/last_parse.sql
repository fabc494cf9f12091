-- The parse that a fault keeps for one of its sentences, which outlives the run that had it.
SELECT parse_ids[array_position(sentence_ids, %(sentence)s::bigint)] AS parse_id FROM faults WHERE id = %(fault)s
