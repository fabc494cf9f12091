-- The tables in a job's schema.
SELECT tablename AS name FROM pg_tables WHERE schemaname = %(schema)s
