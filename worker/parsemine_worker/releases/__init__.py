"""Finds what a build broke and what it fixed."""
