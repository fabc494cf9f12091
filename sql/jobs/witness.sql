-- A row, unless the database has crashed since the work tables were made.
SELECT is_whole FROM witness
