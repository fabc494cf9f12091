-- The paper's Table 2: how many forms, and how many relevant suspects, pass each frequency.
SELECT above AS occurrences_above, forms, suspects
FROM (SELECT unnest(ARRAY[100000, 10000, 1000, 100, 10]) AS above) AS band,
     LATERAL (SELECT count(*) AS suspects FROM ranks WHERE occurrences > above) AS relevant,
     LATERAL (SELECT count(*) AS forms
              FROM unnest((SELECT array_agg(occurrences) FROM forms WHERE occurrences > 10)) AS n
              WHERE n > above) AS every_form
ORDER BY above DESC
