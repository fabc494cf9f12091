"""Runs: one parser's verdicts on one corpus at one version."""
