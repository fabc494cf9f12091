-- A stretch of a fault's failing sentences, in the last build of the base branch that still has any.
SELECT run_id, positions[%(first)s:%(last)s], starts[%(first)s:%(last)s], ends[%(first)s:%(last)s]
FROM fault_standings JOIN followed_builds ON followed_builds.id = build_id
WHERE fault_id = %(fault)s AND is_on_base AND run_id IS NOT NULL AND cardinality(positions) > 0
ORDER BY place DESC
LIMIT 1
