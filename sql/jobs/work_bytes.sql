-- The disk that the tables in a job's schema take.
SELECT coalesce(sum(pg_total_relation_size(oid)), 0)::bigint AS bytes
FROM pg_class
WHERE relnamespace = to_regnamespace(%(schema)s) AND relkind = 'r'
