-- For a transaction that takes results from a work database. By this name the sweeper ends it, if its worker freezes.
SELECT set_config('application_name', %(schema)s, true), set_config('statement_timeout', '0', true)
