-- The runs of a run's parser and corpus that list its commit among their ancestors.
-- Either side may have abbreviated the hash. `spellings` has the commit's own abbreviations.
SELECT id FROM runs
WHERE parser_id = %(parser)s AND corpus = %(corpus)s AND id <> %(run)s
  AND (ancestors && %(spellings)s::text[]
       {% if is_short %}OR EXISTS (SELECT FROM unnest(ancestors) AS ancestor WHERE starts_with(ancestor, %(commit)s)){% endif %})
