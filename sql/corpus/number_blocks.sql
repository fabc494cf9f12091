-- Number a run's sentences from 1, part after part. Shorter names come first, so that 2 precedes 10.
UPDATE verdict_blocks AS block
SET first_position = placed.first_position
FROM (SELECT part, number,
             1 + sum(cardinality(outcomes)) OVER (ORDER BY length(part), part COLLATE "C", number)
               - cardinality(outcomes) AS first_position
      FROM verdict_blocks
      WHERE run_id = %(run)s) AS placed
WHERE block.run_id = %(run)s AND (block.part, block.number) = (placed.part, placed.number)
