"""Lexical acquisition (Cholakov and van Noord 2010)."""
