-- For each finding, in one shard: the cases that have any of its candidates, and the shortest controls.
-- Those include the ones that had it in one build and parse another way in the other.
{% import "mining/findings/_macros.sql" as m %}
WITH hit AS (
    SELECT DISTINCT ON (finding, id) finding, id, role, length, start, stop
    FROM unnest(%(findings)s::int[], %(numbers)s::int[]) AS member (finding, number)
    JOIN hits_{{ shard }} USING (number)
    ORDER BY finding, id, stop - start, start
)
SELECT finding, {{ m.count_roles() }}, count(*) FILTER (WHERE role = 'failing') AS failing,
       (array_agg(ARRAY[length, id / 2, start, stop] ORDER BY length, id)
        FILTER (WHERE role IN ('control', 'new', 'old')))[1:%(limit)s] AS contrast
FROM hit GROUP BY finding
