"""Retention, and freeing what no run uses."""
