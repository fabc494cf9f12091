"""Reads a run in columns."""
