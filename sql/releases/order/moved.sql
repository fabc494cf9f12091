-- After some runs have moved, their followed builds move too. All from the first one's old place are followed again.
UPDATE followed_builds
SET place = coalesce((SELECT place FROM runs WHERE id = run_id), place), is_outdated = is_on_base
WHERE parser_id = %(parser)s AND corpus = %(corpus)s AND place >= %(first)s
