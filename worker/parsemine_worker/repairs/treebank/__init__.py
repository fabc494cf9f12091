"""Treebank correction (Kato and Matsubara 2010)."""
