-- How many newly failing sentences have an ignored finding, or an ignored form as their main suspect.
{% import "releases/gate/_macros.sql" as gate %}
SELECT count(*)
FROM changed_sentences
WHERE comparison_id = %(comparison)s AND change = 'regression'
  AND (main_suspect IN (SELECT form FROM annotations WHERE parser_id = %(parser)s AND state = 'ignored')
       OR position IN {{ gate.of_ignored_findings() }})
