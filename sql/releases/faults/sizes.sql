-- For a chart: in each of some runs, the failing sentences of each of the largest faults, and of all others together.
-- A fault is as large as it ever was in these runs. The named faults come in the order in which they first appear.
WITH size AS MATERIALIZED (
    SELECT run_id AS run, place, fault_id, failing
    FROM followed_builds JOIN fault_standings ON build_id = followed_builds.id
    WHERE run_id = ANY (%(runs)s::uuid[]) AND failing > 0 AND NOT is_dropped
), fault AS MATERIALIZED (
    SELECT fault_id, max(failing) AS largest, min(place) AS first_place FROM size GROUP BY fault_id
), named AS MATERIALIZED (
    SELECT fault_id, content ->> 'label' AS label, first_place, largest, key
    FROM fault JOIN faults ON id = fault_id
    ORDER BY largest DESC, first_place, key
    LIMIT %(named)s
), summed AS (
    SELECT run, CASE WHEN fault_id = ANY (ARRAY(SELECT fault_id FROM named)) THEN fault_id END AS fault_id,
           sum(failing)::int AS failing
    FROM size GROUP BY 1, 2
)
SELECT run, fault_id AS fault, label, failing, (SELECT count(*) FROM fault) - %(named)s AS smaller_faults
FROM summed LEFT JOIN named USING (fault_id)
ORDER BY first_place NULLS LAST, largest DESC, key
