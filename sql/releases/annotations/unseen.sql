-- The given forms that no analysis of a parser has seen, and that are the key of none of its findings or faults.
{% import "mining/suspects/_macros.sql" as suspect %}
SELECT wanted AS form
FROM unnest(%(forms)b::text[]) AS wanted
WHERE CASE WHEN EXISTS (SELECT FROM runs JOIN analyses ON run_id = runs.id,
                                    LATERAL {{ suspect.found("analyses.number", "wanted") }} AS found
                        WHERE parser_id = %(parser)s OFFSET 0) THEN false
           ELSE wanted NOT IN (SELECT key FROM runs JOIN explanations ON run_id = runs.id
                               JOIN findings ON explanation_id = explanations.id WHERE parser_id = %(parser)s
                               UNION SELECT key FROM faults WHERE parser_id = %(parser)s) END
