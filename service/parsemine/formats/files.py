"""The files that a user names, before they are sent or read."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class File:
    """A file to send. `field` is `parsed` or `failed` for a list of sentences with that verdict."""

    path: Path
    name: str = ""
    field: str = "file"


def gather(paths: Iterable[str | os.PathLike[str] | File]) -> list[File]:
    """The files at these paths, and inside those that are folders."""
    files = []
    for given in paths:
        file = given if isinstance(given, File) else File(Path(given))
        if file.path.is_dir():
            found = (path for path in sorted(file.path.rglob("*")) if path.is_file())
            files += [
                File(path, path.as_posix(), "member" if file.field == "file" else file.field)
                for path in found
                if not any(part.startswith(".") for part in path.relative_to(file.path).parts)
            ]
        else:
            files.append(File(file.path, file.name or file.path.as_posix(), file.field))
    return files
