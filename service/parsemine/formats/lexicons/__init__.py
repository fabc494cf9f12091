"""Lexicons: tables, TDL and Link Grammar's dictionaries."""
