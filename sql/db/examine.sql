-- What the service needs of the server, of this database and of its role.
SELECT current_setting('server_version_num')::int / 10000 AS major,
       current_setting('server_encoding') AS encoding,
       current_setting('transaction_read_only')::bool AS is_read_only,
       current_setting('max_connections')::int AS max_connections,
       current_setting('fsync')::bool AS has_fsync,
       quote_ident(current_user) AS role,
       quote_ident(current_database()) AS database,
       quote_ident(coalesce(current_schema(), 'public')) AS schema,
       has_database_privilege(current_database(), 'CREATE') AS may_create_schemas,
       coalesce(has_schema_privilege(current_schema(), 'CREATE'), false) AS may_create_tables,
       pg_size_pretty(pg_database_size(current_database())) AS size,
       ARRAY(SELECT name FROM pg_settings
             WHERE name IN ('statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout',
                            'transaction_timeout') AND setting <> '0') AS timeouts,
       ARRAY(SELECT name FROM unnest(%(tables)s::text[]) AS name
             WHERE EXISTS (SELECT FROM unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) AS needed
                           WHERE NOT has_table_privilege(to_regclass(name), needed))) AS closed_tables
