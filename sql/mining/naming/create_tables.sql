-- One shard of the forms, with their text and their final rates.
CREATE UNLOGGED TABLE named_{{ shard }} (
    suspicion float8, occurrences float8, failed_occurrences float8,
    id int, variable int, sentences int, failed_sentences int, length int,
    example1 int, example2 int, example3 int, example4 int, form text, folded text);
-- The variables that tie for the highest S_ij in a failed sentence. Most often there is one.
CREATE UNLOGGED TABLE claims_{{ shard }} (suspicion float8, position int, variable int)
