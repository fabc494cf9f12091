"""Keeps what the lines of a large upload came to, for the parser's next uploads."""

from pathlib import Path

from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db import bulk
from parsemine.db.connections import driver
from parsemine.db.statements import execute_binary, query
from parsemine.formats.columnar import known_lines
from parsemine.formats.columnar.columns import Facts

# Of facts; this many are of 4 million lines. It bounds the reader's memory, and the rest are read again.
_MOST_BYTES = 150_000_000
_ROWS_AT_A_TIME = 20
_KEPT_RUNS = 2  # of each corpus, since the latest may be deleted, or have few of the lines
_COLUMNS = {"run_id": "uuid", "part": "text", "number": "int4", "facts": "bytea"}


def fetch(session: Session, run: RunRow, part: str, folder: Path) -> Path | None:
    """A file for `KnownLines`, from the parser's run that is likeliest to have the same lines.

    The caller shares the lock SENTENCES_IN_USE, so their ids hold even if that run is deleted now.
    """
    values = {"parser": run.parser_id, "corpus": run.corpus, "baseline": run.baseline_id}
    values |= {"names_sentences": bool(run.sentences_from), "part": part, "most": _MOST_BYTES}
    rows = query(session, "corpus/known_lines/choose", values)
    with (path := folder / "known-lines").open("wb") as file:
        for start in range(0, len(rows), _ROWS_AT_A_TIME):
            some = rows[start : start + _ROWS_AT_A_TIME]
            keys = {name: [row[name] for row in some] for name in ("part", "number")}
            values = {"run": some[0]["run_id"], **keys}
            fetched = execute_binary(driver(session), "corpus/known_lines/facts", values)
            file.writelines(row["facts"] for row in fetched)
    return path if path.stat().st_size else None


def store(session: Session, run: RunRow, part: str, number: int, facts: Facts) -> None:
    if kept := known_lines.to_keep(facts):
        bulk.copy(driver(session), "known_lines", _COLUMNS, [(run.id, part, number, kept)])


def forget_old(session: Session, run: RunRow) -> None:
    """Once a run is sealed, drop the known lines of the older runs on its corpus."""
    session.flush()
    values = {"parser": run.parser_id, "corpus": run.corpus, "kept": _KEPT_RUNS}
    query(session, "corpus/known_lines/forget_old", values)
