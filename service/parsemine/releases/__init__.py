"""Runs side by side: baselines, comparisons, the gate, annotations and trends."""
