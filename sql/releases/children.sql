-- The runs of a run's parser and corpus that list its commit among their ancestors.
-- Either side may have abbreviated the hash. `spellings` has the commit's own abbreviations.
SELECT other.id
FROM runs AS run JOIN runs AS other USING (parser_id, corpus)
WHERE run.id = %(run)s AND other.id <> run.id
  AND (other.ancestors && %(spellings)s::text[]
       {% if is_short %}OR EXISTS (SELECT FROM unnest(other.ancestors) AS ancestor WHERE starts_with(ancestor, %(commit)s)){% endif %})
