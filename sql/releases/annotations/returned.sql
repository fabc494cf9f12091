-- The fixed forms that are back in a later build: relevant again, with at least half the suspicion
-- that they had. A repaired word often keeps a little from other faults.
-- Builds made at the same time are later if their version had not been seen when the mark was set.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT annotations.form
FROM annotations,
     LATERAL (SELECT suspicion, balanced_rank FROM suspects
              WHERE analysis = %(analysis)s AND {{ suspect.has_form("annotations.form") }}
              OFFSET 0) AS found
WHERE parser_id = %(parser)s
  AND state IN ('fixed', 'regressed')
  AND balanced_rank IS NOT NULL
  AND suspicion >= coalesce(fixed_suspicion, 0) / 2
  AND (fixed_after_build IS NULL
       OR %(built_at)s > fixed_after_build
       OR %(built_at)s = fixed_after_build AND NOT EXISTS (
           SELECT FROM runs
           WHERE parser_id = %(parser)s AND version = %(version)s AND created_at < fixed_at))
ORDER BY balanced_rank
