"""Treebanks, the correction rules induced from them, and their review."""
