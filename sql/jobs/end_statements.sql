-- End the transactions that work in a schema. PostgreSQL finishes a statement even when its client
-- is dead, and a frozen worker holds its locks for ever.
SELECT pg_terminate_backend(pid)
FROM pg_stat_activity
WHERE datname = current_database() AND application_name = %(schema)s AND xact_start IS NOT NULL AND pid <> pg_backend_pid()
