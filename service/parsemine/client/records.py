"""Lets records in memory be uploaded like files."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from parsemine.client.calls import Input
from parsemine.client.errors import ClientError
from parsemine.formats.files import File, gather

Results = Input | Iterable[Mapping[str, Any]]


@contextmanager
def as_files(given: Sequence[Results]) -> Iterator[list[File]]:
    """The results as files. Records in memory go to temporary files, since a retry reads them again."""
    with TemporaryDirectory(prefix="parsemine-") as folder:
        yield gather(
            results
            if isinstance(results, str | os.PathLike | File)
            else _written(results, Path(folder, str(number)))
            for number, results in enumerate(given)
        )


def _written(records: Any, path: Path) -> File:
    if hasattr(records, "to_dict"):  # a DataFrame, which iterates over its columns' names
        records = records.to_dict("records")
    with path.open("w", encoding="ascii") as file:
        for number, record in enumerate(records, 1):
            if not isinstance(record, Mapping):
                raise ClientError(f"record {number} is a {type(record).__name__}, not a dict")
            # A table marks what is missing with NaN, the one value that differs from itself.
            present = {
                key: value
                for key, value in record.items()
                if not (isinstance(value, float) and value != value)
            }
            try:
                file.write(json.dumps(present, default=_plain) + "\n")
            except (TypeError, ValueError) as error:
                raise ClientError(f"record {number}: {error}") from None
    return File(path, "records.jsonl")


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    raise TypeError(f"JSON has no place for a {type(value).__name__}")
