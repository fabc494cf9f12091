"""A plain file as numbered lines, and the channel through which its reader reports faults."""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from typing import IO, TYPE_CHECKING

from parsemine.errors import InputError, TooLarge, printable
from parsemine.formats.decoding import encodings
from parsemine.formats.decoding.sources import Source, Upload, unpack
from parsemine.schemas.formats import FileOptions, Notice, ReadOptions
from parsemine.settings import settings

if TYPE_CHECKING:
    from parsemine.formats.columnar.known import Known
    from parsemine.formats.columnar.known_lines import KnownLines

_UNDECODED = re.compile("[\udc80-\udcff]")


def refuse(error: InputError) -> None:
    raise error


@dataclass
class Text:
    source: Source
    options: ReadOptions
    on_invalid: Callable[[InputError], None] = refuse
    companions: dict[str, "Text"] = field(default_factory=dict)  # a profile's other tables
    entry_types: Callable[[], dict[str, str]] = dict  # from the TDL files that came with it
    known: "Known | None" = None  # the sentences that its records may name by id
    known_lines: "KnownLines | None" = None
    is_large: bool = False  # the upload is, so its records get a `line_digest` for the next upload
    is_table_of_profile: bool = False
    is_corpus: bool = False  # its sentences are yet to be parsed, so they may lack a verdict
    columns: dict[str, str] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    times_warned: int = 0  # repeats included

    @cached_property
    def encoding(self) -> str:
        if self.options.encoding:
            return self.options.encoding
        found = encodings.detect(self.source)
        if found.guessed:
            self.warn(
                "encoding-guessed",
                f"is not UTF-8 and was read as {found.name}; if accents look wrong, name its encoding",
            )
        return found.name

    @cached_property
    def line_end(self) -> str | None:
        """A CR that came in with a sentence ends no line, unless the file's lines do end in CR."""
        with self.source.path.open(encoding=self.encoding, errors="replace", newline="") as file:
            try:
                start = file.read(1 << 16)
            except UnicodeError:
                return None
        feeds, returns = start.count("\n"), start.count("\r") - start.count("\r\n")
        return "\n" if feeds and (self.is_table_of_profile or returns <= 2 * feeds) else None

    def lines(
        self, *, check: bool = True, skip_long: bool = False, any_end: bool = False
    ) -> Iterator[tuple[int, str]]:
        """Every line, numbered from 1, without its line end or a byte-order mark.

        `any_end`: every CR ends a line, for formats in which it cannot be anything else.
        """
        with self.source.path.open("rb") as stream:
            end = None if any_end else self.line_end
            yield from self.lines_of(stream, 1, end, check=check, skip_long=skip_long)

    def lines_of(
        self,
        stream: IO[bytes],
        first: int,
        end: str | None = None,
        *,
        check: bool = True,
        skip_long: bool = False,
    ) -> Iterator[tuple[int, str]]:
        """Those of a stretch of the file that starts with the line `first`."""
        limit = settings().max_line_length
        number = first - 1
        with io.TextIOWrapper(stream, self.encoding, "surrogateescape", end) as file:
            try:
                for number, line in enumerate(iter(partial(file.readline, limit + 2), ""), first):
                    is_cut, line = not line.endswith("\n"), line.removesuffix("\n")
                    if "\r" in line and not (is_cut and len(line) > limit):
                        line = line.rstrip("\r").replace("\r", " ")
                    if len(line) > limit and skip_long:
                        while is_cut and (rest := file.readline(limit)):
                            is_cut = not rest.endswith("\n")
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
        # Where the rest is UTF-8, naming another encoding would garble the rest.
        remedy = (
            "check --encoding" if self.options.encoding else "save the whole file in one encoding"
        )
        self.invalid(number, f"{what} is not valid {self.encoding}; {remedy}")

    @cached_property
    def head(self) -> list[str]:
        """The first lines that are not blank, by which a format is recognized."""
        filled = (line for _, line in self.lines(check=False) if line.strip())
        return [line[:20_000] for line in islice(filled, 500)]

    def whole(self) -> str:
        return "".join(f"{line}\n" for _, line in self.lines())

    def invalid(self, line: int, cause: str) -> None:
        """Report a bad record. This returns only if bad records are to be skipped."""
        self.on_invalid(self.source.error(line, cause))

    def too_large(self, line: int, limit: str) -> TooLarge:
        name = printable(self.source.name)
        return TooLarge(f"{name}:{line}: more than {limit}", file=name, line=line)

    def warn_once(self, code: str, message: str) -> None:
        """Of the first of its kind."""
        self.times_warned += 1
        if not any(notice.code == code for notice in self.warnings):
            self.warn(code, message)

    def warn(self, code: str, message: str) -> None:
        self.times_warned += 1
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
    return [
        Text(source, how) for source in unpack(upload.sources, upload.folder, options.compression)
    ]
