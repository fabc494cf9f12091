"""Finds sql/ and migrations/, which a wheel carries as data and a checkout keeps at its root."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parents[1]

MIGRATIONS = _ROOT / "migrations"

_statements = Environment(
    loader=FileSystemLoader(_ROOT / "sql"), undefined=StrictUndefined, auto_reload=False
)


@cache
def statement(name: str, **shape: int | str) -> str:
    """The text of sql/NAME.sql.

    `shape` selects tables and branches and must come from the program. Values go in parameters.
    """
    return _statements.get_template(f"{name}.sql").render(shape)
