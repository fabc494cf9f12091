-- Number the sentences of one part of a run. This takes no join, which the planner would make
-- quadratic: its statistics have not seen the run.
UPDATE verdict_blocks
SET first_position = %(before)s + 1 + (ARRAY(
        SELECT sum(size) OVER (ORDER BY number) - size
        FROM (SELECT number, cardinality(outcomes) AS size FROM verdict_blocks
              WHERE run_id = %(run)s AND part = %(part)s) AS block
        ORDER BY number))[number]
WHERE run_id = %(run)s AND part = %(part)s
