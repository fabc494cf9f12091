-- The finding that each of some sentences belongs to: of a comparison, of an open fault, or of the run itself.
{% import "releases/faults/_macros.sql" as fault %}
SELECT DISTINCT ON (position) position, key, content, change, comparison, fault,
       CASE WHEN stop > 0 THEN start END AS start, nullif(stop, 0) AS "end"
FROM (SELECT findings.key, findings.content, change, comparison_id AS comparison, positions, starts, ends, rank,
             (SELECT faults.id FROM {{ fault.of_run("%(run)s") }} AND findings.key = ANY (finding_keys)
                                AND explanations.change = faults.change LIMIT 1) AS fault,
             CASE WHEN comparison_id IS NULL THEN 3 WHEN change = 'improvement' THEN 2 ELSE 0 END AS precedence
      FROM explanations JOIN findings ON explanation_id = explanations.id
      WHERE run_id = %(run)s AND (comparison_id IS NULL OR comparison_id = %(comparison)s)
        AND (%(change)s::text IS NULL OR change = %(change)s)
      UNION ALL
      SELECT key, content, change, NULL, positions, fault_standings.starts, fault_standings.ends, 0, faults.id,
             CASE WHEN has_finding THEN 1 ELSE 4 END
      FROM {{ fault.of_run("%(run)s") }} AND %(change)s::text IS NULL) AS cause,
     unnest(positions, starts, ends) AS explained (position, start, stop)
WHERE positions && %(positions)s::int[] AND position = ANY (%(positions)s::int[])
ORDER BY position, precedence, rank, start
