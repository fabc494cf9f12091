-- How many cases each role has in one shard, and how many of them have a parse or a message.
SELECT role, count(*) AS cases, count(parse_id) AS parses, count(message) AS messages
FROM cases_{{ shard }} GROUP BY role
