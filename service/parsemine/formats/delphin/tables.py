"""The tables of one profile, as rows of named cells."""

import re
from collections.abc import Container, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from delphin import tsdb

from parsemine.errors import InputError, printable, quoted
from parsemine.formats.decoding.text import Text

# A profile is bad if most rows of one of these are. In any other, a bad row is worth only a warning.
_WITH_VERDICTS = ("item", "parse", "edge")
_BAD_ROWS_LOOKED_AT = 100
_INTEGER = re.compile(r"-?[0-9]{1,18}")

Row = dict[str, str]


class Tables:
    def __init__(self, texts: dict[str, Text]) -> None:
        self.texts, self._schema = texts, _schema(texts["relations"])

    def has(self, table: str, columns: str) -> bool:
        """Whether the table has these columns, and a row, which always has a number in it."""
        if table not in self.texts or not set(columns.split()) <= set(self._schema.get(table, ())):
            return False
        with self.texts[table].source.path.open("rb") as file:
            return bool(re.search(rb"[0-9]", file.read(1 << 16)))

    def rows(
        self, table: str, required: str, optional: str = "", *, only: Container[int] | None = None
    ) -> Iterator[tuple[int, Row]]:
        """The table's rows, each with the number of its line. `only` names the lines that are wanted."""
        text, names = self.texts[table], self._schema.get(table, [])
        for name in required.split():
            if name not in names:
                raise text.source.error(None, f"`relations` gives this table no column {name}")
        if table not in _WITH_VERDICTS:
            _only_warn(text)
        wanted = {n: names.index(n) for n in f"{required} {optional}".split() if n in names}
        good, faults = 0, []
        for number, line in text.lines(skip_long=table == "result"):
            if not line.strip() or (only is not None and number not in only):
                continue
            cells = line.split(tsdb.FIELD_DELIMITER)
            row = {n: _unescaped(cells[at]).strip() for n, at in wanted.items() if at < len(cells)}
            if len(cells) != len(names):
                fault = f"has {len(cells)} fields where `relations` gives {len(names)}"
            elif row.get("readings") and not _INTEGER.fullmatch(row["readings"]):
                fault = f"readings {quoted(row['readings'])} is not a whole number"
            else:
                good += 1
                yield number, row
                continue
            faults.append((number, fault))
            if len(faults) > max(_BAD_ROWS_LOOKED_AT, good) and table in _WITH_VERDICTS:
                break
        if len(faults) > good and table in _WITH_VERDICTS:
            number, fault = faults[0]
            raise text.source.error(
                number, fault + ", and most of its rows are bad" * (len(faults) > 1)
            )
        for number, fault in faults:
            text.invalid(number, fault)


def _only_warn(text: Text) -> None:
    def pass_over(error: InputError) -> None:
        text.warn_once("row-unread", f"bad rows were left out, first {error.detail}")

    text.on_invalid = pass_over


def _schema(relations: Text) -> dict[str, list[str]]:
    # PyDelphin reads only UTF-8 from a path, and these lines have been decoded already.
    with TemporaryDirectory() as folder:
        path = Path(folder, "relations")
        lines = (line for _, line in relations.lines() if not line.lstrip().startswith("#"))
        path.write_text("\n".join(lines), encoding="utf-8")
        try:
            schema = tsdb.read_schema(path)
        except (tsdb.TSDBError, AttributeError, IndexError) as error:
            cause = printable(str(error))[:100] if isinstance(error, tsdb.TSDBError) else "no type"
            raise relations.source.error(None, f"is not a profile's schema ({cause})") from None
    return {table: [field.name for field in fields] for table, fields in schema.items()}


def _unescaped(cell: str) -> str:
    # A stray backslash stays a backslash, where PyDelphin would refuse the whole profile.
    if "\\" not in cell:
        return cell
    # No line holds a CR, so one can stand in for each escaped backslash meanwhile.
    cell = cell.replace("\\\\", "\r").replace("\\s", tsdb.FIELD_DELIMITER).replace("\\n", "\n")
    return cell.replace("\r", "\\")
