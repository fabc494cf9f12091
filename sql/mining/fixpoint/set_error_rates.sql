-- van Noord's measure in place of the fix-point: err(f), the share of a form's sentences that failed.
UPDATE rates
SET rate = ARRAY(SELECT failed_sentences::float8 / sentences FROM forms
                 WHERE id > %(after)s AND id <= %(last)s ORDER BY id)
WHERE shard = {{ shard }}
