-- The paper's figure: the mean relative change that the last step made to the 1,000 best-ranked rates.
-- Where too few forms are relevant to make up the number, rarer suspicious ones are taken too.
SELECT coalesce(avg(change), 0) AS change
FROM (SELECT abs(rate - start) / rate AS change
      FROM (SELECT unnest(occurrences[:head]) AS occurrences,
                   unnest(rate[:head]) AS rate, unnest(start) AS start
            FROM rates) AS form
      WHERE rate >= %(global_suspicion)s
      ORDER BY rate > %(suspicion_above)s AND occurrences > %(occurrences_above)s DESC,
               rate * ln(greatest(occurrences, 1.001)) DESC
      LIMIT 1000) AS best
