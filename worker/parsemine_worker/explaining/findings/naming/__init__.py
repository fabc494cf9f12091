"""Describes each group as a finding, with a label, a key, counts and examples."""
