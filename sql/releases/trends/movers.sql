-- The relevant suspects of one analysis whose suspicion most exceeds that in another, weighed by
-- their occurrences. A form that the other never saw has not moved.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT high.form, high.suspicion AS high, low.suspicion AS low, high.occurrences,
       (high.suspicion - low.suspicion) * high.occurrences AS sentences
FROM suspects AS high,
     LATERAL {{ suspect.found("%(low)s", "high.form") }} AS low
WHERE high.analysis = %(high)s AND high.balanced_rank IS NOT NULL
  AND (high.suspicion - low.suspicion) * high.occurrences >= 0.5
ORDER BY sentences DESC, high.form COLLATE "C"
LIMIT %(top)s
