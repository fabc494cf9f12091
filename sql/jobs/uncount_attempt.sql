-- An attempt that failed for its worker's sake does not count toward the job's last.
UPDATE jobs SET attempts = attempts - 1 WHERE id = %(job)s AND lease = %(lease)s
