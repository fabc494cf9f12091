"""Findings. `findings/`, `slices/` and `replacements/` are the methods; the rest reads and stores for them."""
