"""A plain file as numbered lines, and the channel through which its reader reports faults."""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from typing import IO, TYPE_CHECKING

from parsemine.errors import InputError, TooLarge, printable
from parsemine.formats import encodings
from parsemine.formats.sources import Source, Upload, unpack
from parsemine.schemas.formats import FileOptions, Notice, ReadOptions
from parsemine.settings import settings

if TYPE_CHECKING:
    from parsemine.formats.known import Known

_UNDECODED = re.compile("[\udc80-\udcff]")


def _raise(error: InputError) -> None:
    raise error


@dataclass
class Text:
    source: Source
    options: ReadOptions
    on_invalid: Callable[[InputError], None] = _raise
    companions: dict[str, "Text"] = field(default_factory=dict)  # a profile's other tables
    entry_types: Callable[[], dict[str, str]] = dict  # from the TDL files that came with it
    known: "Known | None" = None  # the sentences that its records may name by id
    columns: dict[str, str] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)

    @cached_property
    def encoding(self) -> str:
        if self.options.encoding:
            return self.options.encoding
        found = encodings.detect(self.source)
        if found.guessed:
            self.warn(
                "encoding-guessed",
                f"is not UTF-8 and was read as {found.name}; if accents look wrong, use --encoding",
            )
        return found.name

    def lines(self, *, check: bool = True, skip_long: bool = False) -> Iterator[tuple[int, str]]:
        """Every line, numbered from 1, without its line end or a byte-order mark."""
        with self.source.path.open("rb") as stream:
            yield from self.lines_of(stream, 1, check=check, skip_long=skip_long)

    def lines_of(
        self, stream: IO[bytes], first: int, *, check: bool = True, skip_long: bool = False
    ) -> Iterator[tuple[int, str]]:
        """Those of a stretch of the file that starts with the line `first`."""
        limit = settings().max_line_length
        number = first - 1
        with io.TextIOWrapper(stream, self.encoding, "surrogateescape") as file:
            try:
                for number, line in enumerate(iter(partial(file.readline, limit + 1), ""), first):
                    line = line.removesuffix("\n")
                    if len(line) > limit and skip_long:
                        while (rest := file.readline(limit)) and not rest.endswith("\n"):
                            pass
                        self.invalid(number, f"has more than {limit:,} characters")
                        continue
                    if len(line) > limit:
                        raise self.too_large(
                            number, f"{limit:,} characters in a line (PARSEMINE_MAX_LINE_LENGTH)"
                        )
                    if not line.isascii():
                        # Joining files with cat leaves marks at the start of later lines too.
                        line = line.lstrip("\ufeff")
                        if check and not _is_encodable(line):
                            self._undecodable(number, line)
                            continue
                    if line != "\x1a":  # the end-of-file mark of DOS
                        yield number, line
            except UnicodeError as error:
                cause = f"is not valid {self.encoding} ({error}); name the encoding with --encoding"
                raise self.source.error(number + 1, cause) from None

    def _undecodable(self, number: int, line: str) -> None:
        found = _UNDECODED.search(line)
        what = f"byte 0x{ord(found[0]) - 0xDC00:02x}" if found else "a character"
        self.invalid(
            number,
            f"{what} is not valid {self.encoding}; save the whole file in one encoding,"
            " or name it with --encoding",
        )

    @cached_property
    def head(self) -> list[str]:
        """The first lines that are not blank, by which a format is recognized."""
        filled = (line for _, line in self.lines(check=False) if line.strip())
        return [line[:20_000] for line in islice(filled, 500)]

    def invalid(self, line: int, cause: str) -> None:
        """Report a bad record. This returns only if bad records are to be skipped."""
        self.on_invalid(self.source.error(line, cause))

    def too_large(self, line: int, limit: str) -> TooLarge:
        name = printable(self.source.name)
        return TooLarge(f"{name}:{line}: more than {limit}", file=name, line=line)

    def warn(self, code: str, message: str) -> None:
        notice = Notice(code=code, message=f"{printable(self.source.name)}: {message}")
        if notice not in self.warnings:
            self.warnings.append(notice)


def _is_encodable(line: str) -> bool:
    try:
        line.encode()
    except UnicodeEncodeError:
        return False
    return True


def texts(upload: Upload, options: FileOptions) -> list[Text]:
    """The plain files of an upload that holds something other than results."""
    how = ReadOptions(encoding=options.encoding)
    return [Text(each, how) for each in unpack(upload.sources, upload.folder, options.compression)]
