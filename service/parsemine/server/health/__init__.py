"""Examines an installation, for `parsemine doctor` and before a server starts."""
