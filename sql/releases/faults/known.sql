-- A corpus's faults, with all their sentences, and whether a followed build or one before it has had each.
SELECT id, key, change, unit, has_finding, is_crash, content ->> 'label' AS label,
       sentence_ids, parse_ids, starts, ends, covered_ids,
       ARRAY(SELECT jsonb_array_elements(content -> 'patterns') ->> 'key') AS patterns,
       EXISTS (SELECT FROM fault_standings, followed_builds AS build, followed_builds AS previous
               WHERE fault_id = faults.id AND build.id = build_id AND previous.id = %(previous)s AND build.is_on_base
                 AND build.place <= previous.place) AS was_seen
FROM faults WHERE parser_id = %(parser)s AND corpus = %(corpus)s
ORDER BY created_at
