"""Finds sql/ and migrations/, which a wheel carries as data and a checkout keeps at its root."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_ROOT = PACKAGE / "_data" if (PACKAGE / "_data").is_dir() else PACKAGE.parents[1]

MIGRATIONS = _ROOT / "migrations"
SQL = _ROOT / "sql"
