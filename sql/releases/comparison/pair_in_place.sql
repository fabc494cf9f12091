-- Pair the sentences that stand unchanged in the same place, which in most builds is all of them.
CREATE UNLOGGED TABLE pairs AS
SELECT position, position AS baseline_position, run.outcome, baseline.outcome AS baseline_outcome,
       run.key = baseline.key AS same_key
FROM verdicts_run AS run
JOIN verdicts_baseline AS baseline USING (position, sentence_id)
WHERE %(same_team)s
