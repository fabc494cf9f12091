-- The relevant suspects that were not relevant in the baseline, and are not ignored.
{% import "mining/suspects/_macros.sql" as suspect %}
{% import "releases/gate/_macros.sql" as gate %}
WITH broken AS MATERIALIZED (
    SELECT position, position IN (SELECT position FROM {{ gate.broken_by() }} AS broken
                                  WHERE name = ANY (%(ignored)b::text[])) AS is_ignored
    FROM changed_sentences WHERE comparison_id = %(comparison)s AND change = 'regression'
)
SELECT new.form
FROM suspects AS new
{{ suspect.join_annotation("new.form") }}
WHERE new.analysis = %(analysis)s AND {{ suspect.is_new("new", "%(baseline)s") }}
  AND (annotation.state IS DISTINCT FROM 'ignored' OR new.form = ANY (%(lapsed)b::text[]))
  -- An ignored rule must not come back as the innocent words of its sentences.
  AND new.id NOT IN (SELECT id FROM (SELECT id, unnest(main_positions) AS position FROM suspects
                                     WHERE analysis = %(analysis)s AND balanced_rank IS NOT NULL
                                       AND EXISTS (SELECT FROM broken WHERE is_ignored)) AS blamed
                     JOIN broken USING (position)
                     GROUP BY id HAVING bool_and(is_ignored))
ORDER BY new.balanced_rank
