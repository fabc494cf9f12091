-- What this shard of the corpus has to offer.
SELECT count(*) AS sentences, coalesce(bool_or(has_unit), false) AS has_unit,
       coalesce(bool_or(tags IS NOT NULL), false) AS has_tags,
       coalesce(bool_or(weights IS NOT NULL), false) AS has_weights
FROM corpus_{{ shard }}
