"""Readers of parser results: one module a format, all yielding the same record."""
