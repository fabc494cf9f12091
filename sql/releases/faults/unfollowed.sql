-- A team's builds of a base branch through which the faults have not been followed, oldest first.
SELECT runs.id FROM runs JOIN parsers ON parsers.id = parser_id
WHERE team_id = %(team)s AND sealed_at IS NOT NULL AND pruned_at IS NULL AND baseline_rule <> 'off' AND NOT off_base
  AND NOT EXISTS (SELECT FROM followed_builds WHERE run_id = runs.id)
ORDER BY place
