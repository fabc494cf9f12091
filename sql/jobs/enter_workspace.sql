-- Settings for one transaction over work tables. None outlasts it, which PgBouncer requires.
-- JIT would compile the wide expressions of every iteration anew. The shards already use the cores.
-- CREATE uses the path's first schema that exists, and a cancelled job's can be dropped at any moment.
-- With pg_catalog next, it then fails, where it would leave a work table among the stored ones.
SELECT set_config('search_path', %(schema)s || ', pg_catalog, ' || current_setting('search_path'), true),
       set_config('application_name', %(schema)s, true),
       set_config('work_mem', %(work_mem)s, true),
       set_config('hash_mem_multiplier', '2', true),
       set_config('default_statistics_target', '10', true),
       set_config('enable_hashagg', %(hash_groups)s, true),
       set_config('jit', 'off', true),
       set_config('max_parallel_workers_per_gather', '0', true),
       set_config('statement_timeout', '0', true)
