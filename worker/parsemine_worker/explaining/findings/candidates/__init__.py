"""Defines atoms and candidates, and finds where they stand in the cases."""
