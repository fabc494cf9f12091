-- S_f of each given form, by one index probe each.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT found.*
FROM unnest(%(forms)b::text[]) AS wanted,
     LATERAL (SELECT form, length, suspicion FROM suspects
              WHERE analysis = %(analysis)s AND {{ suspect.has_form("wanted") }}
              OFFSET 0) AS found
