"""The two ends of `mining.findings`: reads its cases from PostgreSQL, and stores its findings."""
