"""Chooses the few candidates that explain the failures."""
