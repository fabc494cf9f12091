"""The two ends of each method of findings: reads its input from PostgreSQL, and stores its findings."""
