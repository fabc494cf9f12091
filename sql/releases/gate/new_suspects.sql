-- The relevant suspects that were not relevant in the baseline, and are not ignored.
-- One must also fail more than it did, and be blamed for a sentence: any repair lowers S̄, which
-- alone would lift forms over the threshold.
{% import "mining/suspects/_macros.sql" as suspect %}
{% import "releases/gate/_macros.sql" as gate %}
WITH broken AS MATERIALIZED (
    SELECT position, position IN {{ gate.of_ignored_findings() }} AS is_ignored
    FROM changed_sentences WHERE comparison_id = %(comparison)s AND change = 'regression'
)
SELECT new.form
FROM suspects AS new
LEFT JOIN LATERAL {{ suspect.found("%(baseline)s", "new.form") }} AS old ON true
{{ suspect.join_annotation("new.form") }}
WHERE new.analysis = %(analysis)s AND new.balanced_rank IS NOT NULL
  AND old.balanced_rank IS NULL
  AND new.failed_sentences > coalesce(old.failed_sentences, 0)
  AND new.main_positions IS NOT NULL
  AND annotation.state IS DISTINCT FROM 'ignored'
  -- An ignored rule must not come back as the innocent words of its sentences.
  AND new.id NOT IN (SELECT id FROM (SELECT id, unnest(main_positions) AS position FROM suspects
                                     WHERE analysis = %(analysis)s AND balanced_rank IS NOT NULL
                                       AND EXISTS (SELECT FROM broken WHERE is_ignored)) AS blamed
                     JOIN broken USING (position)
                     GROUP BY id HAVING bool_and(is_ignored))
ORDER BY new.balanced_rank
