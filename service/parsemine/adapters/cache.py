"""Keeps a parser's answers, so that no input is parsed twice by the same parser.

Each parser has one SQLite file, named by the digest of all that its answers depend on. When the folder is
over its size, the files that were used longest ago are deleted.
"""

import sqlite3
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

_SUFFIX = ".answers"
_FLUSH_SECONDS, _FLUSH_ANSWERS = 1, 2000
_START = b"start"  # the row that has the seconds which the parser takes to start
_FAILURE = b"failure"  # the row that has the time at which the parser did not build or load
_FAILURE_SECONDS = 24 * 3600  # not for ever, since the machine may have been at fault
_SCHEMA = """
PRAGMA synchronous = OFF;
PRAGMA cache_size = -1000;
CREATE TABLE IF NOT EXISTS answers (key BLOB PRIMARY KEY, line BLOB NOT NULL, is_final INTEGER NOT NULL);
"""


class Kept(NamedTuple):
    line: bytes
    is_final: bool  # false for a timeout that has not been tried again on its own


class Cache:
    """A cache that cannot be used is reported through `warn`, and a temporary one stands in for it."""

    def __init__(
        self, folder: Path, parser_key: str, max_bytes: int, warn: Callable[[str], None]
    ) -> None:
        self._path, self._max_bytes, self._warn = folder / f"{parser_key}{_SUFFIX}", max_bytes, warn
        self._unwritten: dict[bytes, Kept] = {}
        self._written_at = time.monotonic()

    def __enter__(self) -> Self:
        try:
            self._path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._path.parent.mkdir(mode=0o700, exist_ok=True)
            self._path.touch(mode=0o600)  # which also marks it as used
            self._database = sqlite3.connect(self._path, timeout=30)
            self._database.executescript(_SCHEMA)
        except (OSError, sqlite3.Error) as error:
            self._give_up(error)
        return self

    def __exit__(self, *_: object) -> None:
        self._flush()
        self._database.close()
        self._trim()

    def _give_up(self, error: Exception) -> None:
        self._warn(f"results are not kept in {self._path.parent}: {error}")
        with suppress(AttributeError):
            self._database.close()
        if type(error) is sqlite3.DatabaseError:  # the file is damaged
            self._path.unlink(missing_ok=True)
        self._database = sqlite3.connect("")
        self._database.executescript(_SCHEMA)

    def clear(self) -> None:
        try:
            with self._database:
                self._database.execute("DELETE FROM answers")
        except sqlite3.Error as error:
            self._give_up(error)

    def find(self, keys: Sequence[bytes]) -> dict[bytes, Kept]:
        wanted = (
            f"SELECT key, line, is_final FROM answers WHERE key IN ({','.join('?' * len(keys))})"
        )
        found = {}
        try:
            found = {key: Kept(*rest) for key, *rest in self._database.execute(wanted, keys)}
        except sqlite3.Error as error:
            self._give_up(error)
        return found | {key: self._unwritten[key] for key in keys if key in self._unwritten}

    def keep(self, key: bytes, kept: Kept) -> None:
        self._unwritten[key] = kept
        is_due = time.monotonic() > self._written_at + _FLUSH_SECONDS
        if is_due or len(self._unwritten) >= _FLUSH_ANSWERS:
            self._flush()

    @property
    def start_seconds(self) -> float | None:
        """None unless this parser is known to load."""
        kept = self.find([_START]).get(_START)
        return float(kept.line) if kept else None

    @start_seconds.setter
    def start_seconds(self, seconds: float) -> None:
        self.keep(_START, Kept(str(seconds).encode(), True))

    @property
    def has_failed_lately(self) -> bool:
        """The parser did not build or load a short while ago, and has never been seen to."""
        kept = self.find([_FAILURE]).get(_FAILURE)
        is_recent = kept is not None and time.time() < float(kept.line) + _FAILURE_SECONDS
        return is_recent and self.start_seconds is None

    def note_failure(self) -> None:
        self.keep(_FAILURE, Kept(str(time.time()).encode(), True))

    def _flush(self) -> None:
        rows = [(key, *kept) for key, kept in self._unwritten.items()]
        try:
            with self._database:
                self._database.executemany("INSERT OR REPLACE INTO answers VALUES (?, ?, ?)", rows)
        except sqlite3.Error as error:
            self._give_up(error)
        self._unwritten, self._written_at = {}, time.monotonic()

    def _trim(self) -> None:
        files = []
        with suppress(OSError):  # another command may be trimming too
            files = [(path.stat(), path) for path in self._path.parent.glob(f"*{_SUFFIX}")]
        room = self._max_bytes
        for status, path in sorted(files, key=lambda file: -file[0].st_mtime_ns):
            if status.st_size <= room:
                room -= status.st_size
            else:
                with suppress(OSError):
                    path.unlink()
