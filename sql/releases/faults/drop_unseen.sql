-- Drop the faults of a corpus that no build of the base branch has any more.
DELETE FROM faults
WHERE parser_id = %(parser)s AND corpus = %(corpus)s
  AND NOT EXISTS (SELECT FROM fault_standings JOIN followed_builds ON followed_builds.id = build_id
                  WHERE fault_id = faults.id AND is_on_base)
