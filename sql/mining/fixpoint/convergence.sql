-- The paper's figure: the mean relative change that the last step made to the 1,000 best-ranked rates.
-- Where too few forms are relevant to make up the number, rarer suspicious ones are taken too.
WITH form AS (
    SELECT unnest(occurrences[:head]) AS occurrences, unnest(rate[:head]) AS rate, unnest(start) AS start
    FROM rates
), best AS (
    SELECT rate, start FROM form
    WHERE rate >= %(global_suspicion)s
    ORDER BY rate > %(suspicion_above)s AND occurrences > %(occurrences_above)s DESC,
             rate * ln(greatest(occurrences, 1.001)) DESC
    LIMIT 1000
)
SELECT coalesce(avg(abs(rate - start) / rate), 0) AS change FROM best
