-- Drop a run's followed build, and those of deleted runs, unless a later run of the base branch goes on from them.
DELETE FROM followed_builds AS gone
WHERE parser_id = %(parser)s AND corpus = %(corpus)s AND (run_id IS NULL OR run_id = %(run)s)
  AND NOT EXISTS (SELECT FROM followed_builds AS later
                  WHERE (parser_id, corpus) = (gone.parser_id, gone.corpus) AND run_id <> %(run)s
                    AND is_on_base AND gone.is_on_base AND place > gone.place)
