"""Drops the detail of old runs, and frees what nothing uses any more."""
