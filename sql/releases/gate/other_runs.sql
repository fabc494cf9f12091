-- Where the team has runs from before this one, the most used first: by parser, corpus and branch.
-- Change requests and other attempts at the same commit do not count, as they are never its baseline.
SELECT parsers.name AS parser, parsers.id = %(parser)s AS is_own, other.corpus, other.branch
FROM runs AS run, runs AS other JOIN parsers ON parsers.id = other.parser_id
WHERE run.id = %(run)s AND team_id = %(team)s AND other.created_at < run.created_at
  AND other.sealed_at IS NOT NULL AND NOT other.change_request AND other.baseline_rule <> 'off'
  AND NOT coalesce(other.commit = run.commit AND (other.parser_id, other.corpus) = (run.parser_id, run.corpus), false)
GROUP BY parsers.id, other.corpus, other.branch
ORDER BY is_own DESC, count(*) DESC, other.corpus, other.branch
LIMIT 1000
