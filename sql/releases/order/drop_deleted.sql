-- Drop the followed builds of deleted runs between two places. A late build goes there, and nothing says any more
-- on which side of them it belongs.
DELETE FROM followed_builds
WHERE parser_id = %(parser)s AND corpus = %(corpus)s AND run_id IS NULL AND place > %(below)s AND place < %(above)s
