-- The tables (r) or views (v) of the work schema.
SELECT relname AS name
FROM pg_class
WHERE relnamespace = %(schema)s::regnamespace AND relkind::text = %(kind)s
