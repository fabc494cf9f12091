-- The vectors that an iteration updates, in one slice for each shard.
--   rates.rate    S_f after the last step
--   rates.point   where the next step starts: S_f, or S_f carried further along its way
--   rates.start   where the last step started, for the first `head` forms of the slice
--   shares.share  1 / (the sum of `point` over a failed sentence), so that S_ij = point * share
-- Compressing them would take longer than the iteration.
CREATE UNLOGGED TABLE rates (
    shard int, head int, mass float8,
    occurrences float8[], rate float8[], point float8[], start float8[]);
CREATE UNLOGGED TABLE shares (shard int, log_sum float8, share float8[]);
CREATE UNLOGGED TABLE history (iteration int, rate float8[]);
ALTER TABLE rates ALTER occurrences SET STORAGE EXTERNAL,
                  ALTER start SET STORAGE EXTERNAL,
                  ALTER rate SET STORAGE EXTERNAL, ALTER point SET STORAGE EXTERNAL;
ALTER TABLE shares ALTER share SET STORAGE EXTERNAL;
ALTER TABLE history ALTER rate SET STORAGE EXTERNAL;
INSERT INTO shares (shard) SELECT generate_series(0, {{ shards - 1 }})
