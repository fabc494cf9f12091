-- The keys marked fixed or regressed that are faults', and are closed in every corpus that has them.
{% import "releases/faults/_macros.sql" as fault %}
SELECT key, bool_and(NOT last.is_dropped) AS is_mended
FROM faults, LATERAL {{ fault.standing("faults.id", "DESC") }} AS last
WHERE parser_id = %(parser)s
  AND key IN (SELECT form FROM annotations WHERE parser_id = %(parser)s AND state IN ('fixed', 'regressed'))
GROUP BY key
HAVING bool_and(last.event = 'mended')
