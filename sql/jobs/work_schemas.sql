-- The work schemas in this database. Also those that lie in a worker's own, while a transaction here goes by their name.
SELECT name
FROM (SELECT nspname::text AS name FROM pg_namespace
      UNION
      SELECT application_name FROM pg_stat_activity WHERE datname = current_database() AND xact_start IS NOT NULL) AS named
WHERE name ~ '^parsemine_work_[0-9a-f]{32}$'
