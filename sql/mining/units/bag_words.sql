-- Each word is an occurrence, and its id is its form's key.
-- This is what the fix-point starts from: for each sentence, the keys of its occurrences and their
-- weights, which are null where all are 1.
CREATE VIEW bags_{{ shard }} AS
SELECT position, failed, cardinality(units) AS length, units AS keys, weights
FROM corpus_{{ shard }}
