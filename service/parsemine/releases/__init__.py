"""What changed between two runs: baselines, comparisons and the gate."""
