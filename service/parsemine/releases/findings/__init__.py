"""Findings: the few rules, word classes, patterns and words that explain a set of failures."""
