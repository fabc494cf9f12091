-- Writes 16 MB, in rows that are too short to be compressed. The caller rolls it back.
CREATE SCHEMA {{ schema }};
CREATE UNLOGGED TABLE {{ schema }}.filler AS SELECT repeat('x', 1900) AS filling FROM generate_series(1, 8192)
