"""Background work. A job's row is the truth; the broker only wakes workers."""
