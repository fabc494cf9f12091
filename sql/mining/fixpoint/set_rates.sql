-- Rates that were computed elsewhere.
UPDATE rates SET rate = %(rates)b::float8[] WHERE shard = {{ shard }}
