"""Findings. Each package here is a method, and the modules read and store for those."""
