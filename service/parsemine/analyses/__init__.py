"""Analyses: a run mined with given settings."""
