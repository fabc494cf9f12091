-- How many jobs there are of each kind and status, and the age of the oldest.
SELECT kind, status, count(*), extract(epoch FROM now() - min(created_at))::float8 AS age
FROM jobs
GROUP BY kind, status
