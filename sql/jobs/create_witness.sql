-- A crash empties every unlogged table, and a new connection would take them for a result. This one tells.
CREATE UNLOGGED TABLE witness AS SELECT true AS is_whole
