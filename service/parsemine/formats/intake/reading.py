"""Reads a set of files as one stream of clean records, and reports on what it found."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from itertools import groupby
from math import inf
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, cast

from parsemine.choices import Format, Tokenizer, Verdict
from parsemine.errors import InputError, Invalid, printable, quoted
from parsemine.formats import detection
from parsemine.formats.decoding.sources import Source
from parsemine.formats.decoding.text import Text, refuse
from parsemine.formats.intake import gold
from parsemine.formats.intake.cleaning import Cleaner
from parsemine.formats.intake.refusals import Refusal, advised
from parsemine.formats.intake.repeats import Repeats
from parsemine.formats.record import Record
from parsemine.schemas.formats import Accuracy, Counts, FileReport, Notice, ReadOptions, Report

if TYPE_CHECKING:  # these need NumPy, which the light install lacks
    from parsemine.formats.columnar.columns import Columns
    from parsemine.formats.columnar.known import Known
    from parsemine.formats.columnar.known_lines import KnownLines

_Pieces = Iterator["Record | Columns"]
_Reader = Callable[[Text], _Pieces]
_SHOWN = 20  # skipped records, and warnings of one kind
_MANY_DUPLICATES = 0.2
_MANY_UNSPACED = 0.3
# In these the tool makes the ids up, and starts anew with each call. Nobody could mend a repeated one.
_WITH_MADE_UP_IDS = (Format.ALPINO, Format.ALPINO_XML, Format.CONLLU)


class Reading:
    """Reads unpacked files. Iterate once over it or over `pieces()`, then ask for `report()`.

    `folder` takes its temporary files. `known` are the sentences that records may name by id.
    `known_lines` need not be read again. `is_corpus`: the sentences are yet to be parsed, so they need no
    verdicts, and gold trees that come alone are read as they stand.
    """

    def __init__(
        self,
        sources: Iterable[Source],
        options: ReadOptions,
        folder: Path,
        known: "Known | None" = None,
        known_lines: "KnownLines | None" = None,
        *,
        is_corpus: bool = False,
    ) -> None:
        self._options = options
        self._cleaner = Cleaner(options)
        texts = [
            Text(
                source,
                options,
                self._on_invalid,
                known=known,
                known_lines=known_lines,
                is_corpus=is_corpus,
            )
            for source in sources
        ]
        self._texts = [text for text in texts if not text.source.is_gold]
        self._gold = [text for text in texts if text.source.is_gold]
        self._accuracy: Counter[str] = Counter()
        self._ids = Repeats(folder / "ids")
        self._sentences = Repeats(folder / "sentences")
        self._verdicts: Counter[str] = Counter()
        self._files: list[FileReport] = []
        self._skipped: list[str] = []
        self._invalid = 0
        self._refusal = Refusal()
        self.file = ""  # the name of the one being read

    def __iter__(self) -> Iterator[Record]:
        return cast("Iterator[Record]", self.pieces(columns_from=inf))

    def pieces(self, columns_from: float) -> _Pieces:
        """Where a file has this many bytes and its format allows, many records come as one piece."""
        assigned: Iterable[tuple[Text, Format]] = detection.assign(self._texts)
        if self._gold and self._gold[0].is_corpus:
            for text in self._gold:
                yield from self._file(text, Format.CONLLU, gold.trees)
        elif self._gold:
            assigned, gold_trees = detection.with_gold(self._texts, self._gold)
            if gold_trees:
                yield from self._against_gold([text for text, _ in assigned], gold_trees)
                return
        for text, format in assigned:
            text.is_large = columns_from < inf
            reader: _Reader = detection.READERS[format].read
            is_large = text.source.path.stat().st_size >= columns_from
            if format is Format.JSONL and is_large and text.encoding == "utf-8":
                from parsemine.formats.native import jsonl_blocks  # pyarrow is slow to load

                reader = jsonl_blocks.read
            yield from self._file(text, format, reader)

    def _against_gold(self, parsed: list[Text], right: list[Text]) -> _Pieces:
        for text in *parsed, *right:
            text.on_invalid = refuse  # with a sentence left out, the two texts would differ
        for text, judged in groupby(gold.judged(parsed, right), itemgetter(0)):
            records = map(itemgetter(1), judged)
            text.columns = {
                "gold for": ", ".join(
                    printable(parsed_text.source.name) for parsed_text in parsed[:3]
                )
            }
            yield from self._file(text, Format.CONLLU, lambda _: records)  # noqa: B023

    def _file(self, text: Text, format: Format, reader: _Reader) -> _Pieces:
        before, self._refusal = self._verdicts.total(), Refusal()
        self.file = printable(text.source.name)
        try:
            yield from self._records(text, format, reader)
        except InputError as error:
            self._leave_out(text, error)
            return
        self._refusal.raise_any()
        self._files.append(
            FileReport(
                name=self.file,
                format=format,
                encoding=text.encoding,
                compression=list(text.source.compression),
                columns=text.columns,
                sentences=self._verdicts.total() - before,
            )
        )

    def _leave_out(self, text: Text, error: InputError) -> None:
        """Only a profile among others can be left out whole. Any other fault of a file is raised."""
        self._refusal.raise_any()
        is_refused_row = error is self._refusal.raised
        if (
            is_refused_row
            or not text.companions
            or len({other.source.plain_name.parent for other in self._texts}) < 2
        ):
            raise error
        profile = quoted(text.source.plain_name.parent, 200)
        if not self._options.skip_invalid:
            raise advised(error, f"; to leave out the profile {profile}, pass --skip-invalid")
        for table in text.companions.values():
            table.warnings.clear()
        text.warn("profile-skipped", f"the profile {profile} was left out: {error.detail}")

    def _records(self, text: Text, format: Format, reader: _Reader) -> _Pieces:
        conflicts: dict[int, int] = {}
        if self._options.skip_invalid and format not in _WITH_MADE_UP_IDS:
            # Conflicts show only at the end of a file, too late to leave them out; so read twice.
            before = self._invalid, copy(self._cleaner), self._skipped.copy()
            try:
                deque(self._clean(text, reader), maxlen=0)
            finally:
                self._invalid, self._cleaner, self._skipped = before
                conflicts = self._ids.conflicts()
            if conflicts:
                reader = detection.READERS[format].read
        for record in self._clean(text, reader):
            if self._refusal.holds_back(1 if isinstance(record, Record) else len(record.ids)):
                continue
            if not isinstance(record, Record):
                self._sentences.add_all(record.content_triples())
                self._verdicts.update(record.verdict_counts())
                yield record
                continue
            if record.line in conflicts:
                text.invalid(record.line, _same_id(conflicts[record.line]))
                continue
            if record.location is None:  # the pieces of files repeat by nature
                self._sentences.add(record.content, 0, 0)
            if record.parse and record.parse.arcs and not text.is_corpus:
                self._accuracy.update(record.parse.arcs.counts())
            self._verdicts[
                record.verdict if record.overgenerated is None else _TESTS[record.overgenerated]
            ] += 1
            yield record
        late = self._ids.conflicts()
        if late and format in _WITH_MADE_UP_IDS:
            said = f"{len(late):,} sentences have the id of another, first on line {min(late)}"
            text.warn("ids-repeated", f"{said}; all are kept, but those ids cannot name them")
        elif late and not conflicts:
            error = text.source.error(min(late), _same_id(late[min(late)]))
            self._refusal.add_repeated_ids(error, len(late))

    def _clean(self, text: Text, reader: _Reader) -> _Pieces:
        """The records that can be stored."""
        for record in reader(text):
            if not isinstance(record, Record):
                self._ids.add_all(record.id_triples())
            elif not self._cleaner.clean(text, record):
                continue
            elif record.id is not None:
                self._ids.add(hash(record.id), record.content, record.line)
            yield record

    def _on_invalid(self, error: InputError) -> None:
        if not self._options.skip_invalid:
            self._refusal.add(error)
            return
        self._invalid += 1
        if len(self._skipped) < _SHOWN:
            self._skipped.append(error.detail)

    def report(self, *, allow_empty: bool = False) -> Report:
        counts = Counter(self._verdicts)
        counts["ungrammatical"] += counts["overgenerated"]
        counts[Verdict.SKIPPED] += counts["ungrammatical"]
        report = Report.model_validate({**counts, "files": self._files, "invalid": self._invalid})
        report.accuracy = Accuracy(**self._accuracy) if self._accuracy else None
        if not report.sentences and not allow_empty:
            names = ", ".join(
                printable(text.source.name) for text in (self._texts or self._gold)[:3]
            )
            reasons = self._skipped or [notice.message for notice in self._warnings(0)]
            because = "".join(f" ({reason})" for reason in reasons[:1])
            raise Invalid(f"{names or 'the upload'}: holds no sentences{because}")
        report.warnings = list(self._warnings(report.sentences))
        return report

    def _warnings(self, sentences: int) -> Iterator[Notice]:
        shown: Counter[str] = Counter()
        for notice in (notice for text in (*self._texts, *self._gold) for notice in text.warnings):
            shown[notice.code] += 1
            if shown[notice.code] <= _SHOWN:
                yield notice
        if self._invalid:
            yield Notice(code="invalid-skipped", message=f"bad records skipped: {self._invalid:,}")
            yield from (Notice(code="invalid-record", message=reason) for reason in self._skipped)
        if self._cleaner.empty:
            yield Notice(
                code="empty-input",
                message=f"empty sentences, counted as skipped: {self._cleaner.empty:,}",
            )
        characters = self._options.tokenizer is Tokenizer.CHARACTERS
        if self._cleaner.unspaced > _MANY_UNSPACED * sentences and not characters:
            yield Notice(
                code="not-tokenized",
                message=f"{self._cleaner.unspaced:,} sentences have no spaces, so each is mined as one"
                " word; send tokens, or choose the tokenizer `characters`",
            )
        repeated = self._sentences.count_repeated()
        if repeated > max(_MANY_DUPLICATES * sentences, 2):
            yield Notice(
                code="duplicates",
                message=f"{repeated:,} of {sentences:,} sentences repeat an earlier one, and each"
                " repetition counts",
            )


_TESTS = {False: "ungrammatical", True: "overgenerated"}


def _same_id(first_line: int) -> str:
    return f"has the same id as line {first_line}, with a different text"


def run_warnings(counts: Counts) -> Iterator[Notice]:
    """The warnings that are about a whole run, and so not about any one part of it."""
    if not counts.failed:
        yield Notice(code="no-failed", message="no sentence failed, so there is nothing to blame")
    if not counts.parsed:
        yield Notice(
            code="no-parsed",
            message="no sentence parsed, so no word can be cleared and the ranking says little",
        )
    if counts.overgenerated:
        yield Notice(
            code="overgeneration",
            message=f"{counts.overgenerated:,} of {counts.ungrammatical:,} ungrammatical sentences"
            " parsed",
        )
