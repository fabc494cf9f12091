-- The relevant suspects that were not relevant in the baseline, and are not ignored.
-- One must also fail more than it did, and be blamed for a sentence: any repair lowers S̄, which
-- alone would lift forms over the threshold.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT new.form
FROM suspects AS new
LEFT JOIN LATERAL (SELECT balanced_rank, failed_sentences FROM suspects
                   WHERE analysis = %(baseline)s AND {{ suspect.has_form("new.form") }}
                   OFFSET 0) AS old ON true
{{ suspect.join_annotation("new.form") }}
WHERE new.analysis = %(analysis)s AND new.balanced_rank IS NOT NULL
  AND old.balanced_rank IS NULL
  AND new.failed_sentences > coalesce(old.failed_sentences, 0)
  AND new.main_positions IS NOT NULL
  AND annotation.state IS DISTINCT FROM 'ignored'
ORDER BY new.balanced_rank
