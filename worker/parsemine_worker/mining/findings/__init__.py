"""Explains failures with as few candidates as the evidence supports: see docs/findings.md."""
