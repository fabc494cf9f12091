-- The sentences of one side that are still to be paired.
CREATE UNLOGGED TABLE unpaired_{{ side }} AS
SELECT *, NULL::text AS bare, NULL::text AS loose
FROM verdicts_{{ side }} AS verdict
WHERE NOT EXISTS (SELECT FROM pairs WHERE pairs.position = verdict.position)
