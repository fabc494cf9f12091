"""Detects agreement errors and generates their corrections (Genthial and others 1994)."""
