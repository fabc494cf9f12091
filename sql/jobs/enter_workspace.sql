-- Settings for statements over work tables. If `is_local`, none outlasts the transaction, which PgBouncer requires.
-- JIT would compile the wide expressions of every iteration anew. The shards already use the cores.
-- CREATE uses the path's first schema that exists, and a cancelled job's can be dropped at any moment.
-- With pg_catalog next, it then fails, where it would leave a work table among the stored ones.
{% set local = "true" if is_local else "false" %}
SELECT CASE WHEN NOT starts_with(current_setting('search_path'), %(schema)s)
            THEN set_config('search_path', %(schema)s || ', pg_catalog, ' || current_setting('search_path'), {{ local }}) END,
       set_config('application_name', %(schema)s, {{ local }}),
       set_config('work_mem', %(work_mem)s, {{ local }}),
       set_config('hash_mem_multiplier', '2', {{ local }}),
       set_config('default_statistics_target', '10', {{ local }}),
       set_config('enable_hashagg', %(hash_groups)s, {{ local }}),
       set_config('jit', 'off', {{ local }}),
       set_config('max_parallel_workers_per_gather', '0', {{ local }}),
       {# A local setting may be in the transaction that publishes, which must reach the disk. #}
       {{ "set_config('synchronous_commit', 'off', false)," if not is_local }}
       set_config('statement_timeout', '0', {{ local }})
