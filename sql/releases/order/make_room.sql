-- Move the later builds of a corpus up, so that others fit in before them.
WITH followed AS (
    UPDATE followed_builds SET place = place + %(room)s
    WHERE parser_id = %(parser)s AND corpus = %(corpus)s AND place > %(below)s
)
UPDATE runs SET place = place + %(room)s WHERE parser_id = %(parser)s AND corpus = %(corpus)s AND place > %(below)s
