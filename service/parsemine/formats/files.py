"""The files that a user names, before they are sent or read."""

import codecs
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath

VIRTUAL = "virtual"  # the file that makes a folder stand for other profiles


@dataclass(frozen=True)
class File:
    """A file to send. `field` is `parsed` or `failed` for a list of sentences with that verdict, and
    `gold` for gold trees."""

    path: Path
    name: str = ""
    field: str = "file"


def gather(paths: Iterable[str | os.PathLike[str] | File]) -> list[File]:
    """These files, those inside these folders, and the profiles that virtual ones name."""
    files = []
    for given in paths:
        file = given if isinstance(given, File) else File(Path(given))
        if file.path.is_dir():
            files += _inside(file.path, "member" if file.field == "file" else file.field)
        else:
            files.append(File(file.path, file.name or file.path.as_posix(), file.field))
    have = {gathered.path.resolve() for gathered in files}
    for virtual in [gathered.path for gathered in files if gathered.path.name == VIRTUAL]:
        for folder in _named_by(virtual):
            new = [
                gathered
                for gathered in _inside(folder, "member")
                if gathered.path.resolve() not in have
            ]
            have.update(gathered.path.resolve() for gathered in new)
            files += new
    return [gathered for gathered in files if not _is_superseded(gathered.path, have)]


def _inside(folder: Path, field: str) -> list[File]:
    return [
        File(path, path.as_posix(), field)
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]


def members_of_virtual(content: str) -> list[str]:
    lines = (line.partition(";")[0].strip().strip('"') for line in content.splitlines())
    return list(filter(None, lines))


def _named_by(virtual: Path) -> Iterator[Path]:
    """Only profiles beside its folder, so that a file cannot have others sent."""
    content = virtual.read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for name in members_of_virtual(content.decode("utf-16" if is_wide else "utf-8-sig", "replace")):
        folder = Path(os.path.normpath(virtual.parent / ".." / PurePath(name).name))
        if (
            PurePath(name).name not in ("", "..")
            and name.isprintable()
            and (folder / "relations").is_file()
        ):
            yield folder


def takes_packed(plain: tuple[int, float], packed: tuple[int, float]) -> bool:
    """Of a table that lies there both ways, each given by its size and time.

    PyDelphin takes the packed one only if it is newer. [incr tsdb()] leaves the unused one empty,
    and a checkout gives both any time, so an empty one never wins.
    """
    return bool(packed[0]) and (not plain[0] or packed[1] > plain[1])


def _is_superseded(path: Path, among: set[Path]) -> bool:
    """An upload does not tell the files' times, so the choice is made here."""
    plain = path.with_name(path.name.removesuffix(".gz") or path.name)
    both = plain, plain.with_name(f"{plain.name}.gz")
    if not all(required.resolve() in among for required in (*both, path.with_name("relations"))):
        return False
    first, second = ((version.stat().st_size, version.stat().st_mtime) for version in both)
    return takes_packed(first, second) == (path == plain)
