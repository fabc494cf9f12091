"""Analyses of a run, and their results: suspects, occurrences, search and evaluations."""
