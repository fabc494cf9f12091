-- One shard of the forms of one length, with the ids of their units.
DROP TABLE IF EXISTS unnamed_{{ shard }};
CREATE UNLOGGED TABLE unnamed_{{ shard }} (
    suspicion float8, occurrences float8, failed_occurrences float8,
    id int, variable int, sentences int, failed_sentences int,
    example1 int, example2 int, example3 int, example4 int{% for n in range(length) %}, unit{{ n }} int{% endfor %})
