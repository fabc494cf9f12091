-- The sample's failures of one change.
SELECT id, length FROM sample WHERE role = '{{ change }}' ORDER BY id
