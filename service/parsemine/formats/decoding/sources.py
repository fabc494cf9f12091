"""Unpacks compressed files and archives into plain files, within the limits.

Every unpacked file gets a number for a name, so nothing in an archive chooses a path on disk.
"""

import bz2
import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO, Any

from parsemine.choices import Compression, Format
from parsemine.errors import InputError, TooLarge, printable
from parsemine.settings import settings

_MAX_DEPTH = 4
_FREE_EXPANSION = 64 << 20  # below this size any ratio is harmless
_STREAMS: dict[Compression, Callable[[Path], Any]] = {
    Compression.GZIP: gzip.open,
    Compression.BZIP2: bz2.open,
    Compression.XZ: lzma.open,
}
_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz")
_DAMAGE = (
    EOFError,
    ValueError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    RuntimeError,  # zipfile: a password, or a method that it lacks
    OSError,
)


@dataclass(frozen=True)
class Source:
    """A file under the name that the user knows it by."""

    name: str
    path: Path
    format: Format | None = None
    compression: tuple[Compression, ...] = ()
    member: bool = False  # found in a folder or an archive, rather than named by the user
    modified: float | None = None  # where an archive tells
    is_gold: bool = False  # it has the trees that the other files are judged against

    @classmethod
    def sent_as(cls, field: str, name: str, path: Path) -> "Source":
        """A file from the multipart field `file`, `member`, `parsed`, `failed` or `gold`."""
        format = Format(field) if field in (Format.PARSED, Format.FAILED) else None
        name = name.replace("\\", "/")
        return cls(name, path, format, member=field == "member", is_gold=field == "gold")

    @property
    def plain_name(self) -> PurePosixPath:
        """The name without the suffixes of compression."""
        name = PurePosixPath(self.name)
        while name.suffix.lower() in _SUFFIXES:
            name = name.with_suffix("")
        return name

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(printable(self.name), line, cause)


@dataclass(frozen=True)
class Upload:
    """The files of one request, a digest of them, and a folder that lasts as long as they do."""

    sources: list[Source]
    digest: bytes
    folder: Path


def is_clutter(name: str) -> bool:
    """Whether this is what an operating system or a version control adds to a folder."""
    parts = PurePosixPath(name).parts
    hidden = any((part.startswith(".") and part != "..") or part == "__MACOSX" for part in parts)
    return hidden or name.lower().endswith(("thumbs.db", "desktop.ini"))


def _packing(path: Path) -> Compression:
    with path.open("rb") as file:
        head = file.read(265)
    if head.startswith(b"\x1f\x8b"):
        return Compression.GZIP
    if head.startswith(b"BZh") and head[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        return Compression.BZIP2
    if head.startswith(b"\xfd7zXZ\x00"):
        return Compression.XZ
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return Compression.ZIP
    if head[257:265] in (b"ustar\x0000", b"ustar  \x00"):
        return Compression.TAR
    return Compression.NONE


class _Unpacker:
    def __init__(self, folder: Path, packed_size: int) -> None:
        self.folder = folder
        self.numbers = count(1)
        self.written = 0
        self.ratio_limit = max(_FREE_EXPANSION, packed_size * settings().max_expansion_ratio)

    def unpack(self, source: Source, forced: Compression | None = None) -> Iterator[Source]:
        packing = forced or _packing(source.path)
        if packing is Compression.NONE:
            self._next_number(source)
            yield source
            return
        if len(source.compression) >= _MAX_DEPTH:
            raise source.error(None, f"is packed more than {_MAX_DEPTH} times over")
        packed = replace(source, compression=(*source.compression, packing))
        try:
            inner = list(self._contents(packed, packing))
        except _DAMAGE as error:
            if isinstance(error, OSError) and error.errno not in (None, 22):
                raise  # the disk's fault, not the file's
            cause = f"cannot be unpacked as {packing} ({printable(str(error))}); is it complete?"
            raise source.error(None, cause) from None
        for member in sorted(inner, key=lambda member: member.name):
            yield from self.unpack(member)

    def _contents(self, source: Source, packing: Compression) -> Iterator[Source]:
        if packing in _STREAMS:
            with _STREAMS[packing](source.path) as stream:
                yield replace(source, path=self._copy(stream, source))
            return
        members = _zip_members if packing is Compression.ZIP else _tar_members
        for name, modified, stream in members(source):
            if stream is None or is_clutter(name):
                self._next_number(source)
                continue
            name = f"{source.name}/{name.removeprefix('./').lstrip('/')}"
            yield replace(
                source, name=name, path=self._copy(stream, source), member=True, modified=modified
            )

    def _next_number(self, source: Source) -> int:
        number = next(self.numbers)
        # A member is counted when it is written, and again when it turns out to be plain.
        if number > 2 * settings().max_files:
            raise TooLarge(
                f"{printable(source.name)}: more than {settings().max_files:,} files"
                " (PARSEMINE_MAX_FILES)"
            )
        return number

    def _copy(self, stream: IO[bytes], source: Source) -> Path:
        path = self.folder / f"unpacked-{self._next_number(source)}"
        with path.open("wb") as file:
            while chunk := stream.read(1 << 20):
                self.written += len(chunk)
                self._check_size(source)
                file.write(chunk)
        return path

    def _check_size(self, source: Source) -> None:
        limits = settings()
        if self.written > limits.max_expanded_size:
            size = limits.max_expanded_size.human_readable()
            limit = f"{size} (PARSEMINE_MAX_EXPANDED_SIZE)"
        elif self.written > self.ratio_limit:
            limit = f"{limits.max_expansion_ratio} times its size (PARSEMINE_MAX_EXPANSION_RATIO)"
        else:
            return
        raise TooLarge(f"{printable(source.name)}: expands to more than {limit}")


def _zip_members(source: Source) -> Iterator[tuple[str, float, IO[bytes] | None]]:
    with zipfile.ZipFile(source.path) as archive:
        if {"[Content_Types].xml", "META-INF/manifest.xml"} & set(archive.namelist()):
            raise source.error(None, "is an office document; save it as CSV")
        for member in archive.infolist():
            with archive.open(member) as stream:
                name = member.filename.replace("\\", "/")
                yield name, _seconds(member.date_time), None if name.endswith("/") else stream


def _seconds(stamp: tuple[int, ...]) -> float:
    """Only to order them: a zip file may hold any numbers here."""
    return reduce(lambda total, part: 64 * total + part, stamp, 0)


def _tar_members(source: Source) -> Iterator[tuple[str, float, IO[bytes] | None]]:
    with tarfile.open(source.path, "r:", errors="replace") as archive:
        for member in archive:
            yield (
                member.name,
                member.mtime,
                archive.extractfile(member) if member.isfile() else None,
            )


def unpack(
    sources: Iterable[Source], folder: Path, forced: Compression | None = None
) -> list[Source]:
    """The plain files in `sources`. Those that had to be unpacked are written into `folder`."""
    sources = list(sources)
    unpacker = _Unpacker(folder, sum(source.path.stat().st_size for source in sources))
    return [plain for source in sources for plain in unpacker.unpack(source, forced)]
