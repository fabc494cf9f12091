-- How many relevant suspects have more occurrences than each number.
SELECT above, (SELECT count(*) FROM ranks WHERE occurrences > above) AS suspects
FROM unnest(%(bands)s::int[]) AS above
