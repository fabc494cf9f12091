"""Turns an upload into batches that are ready to store, with no database."""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, count, islice
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from parsemine.corpus import digests
from parsemine.corpus.extents import Extent
from parsemine.corpus.outcomes import CODES, UNDECIDED
from parsemine.formats.decoding.sources import Upload
from parsemine.formats.intake.reading import Reading
from parsemine.formats.known import Known, Listing
from parsemine.formats.record import Arcs, Parse, Record, couple
from parsemine.schemas.formats import ReadOptions, Report

if TYPE_CHECKING:
    from parsemine.formats.native.jsonl_columns import Columns

_SENTENCES, _TOKENS = 5000, 250_000  # in a batch
_REMEMBERED_WORDS = 1_500_000

_Numbers = defaultdict[str | None, int]


class NumberedArcs(NamedTuple):
    gold_heads: list[int]
    gold_relations: list[int]
    heads: list[int]
    relations: list[int]
    parser_words: int


class NumberedParse(NamedTuple):
    digest: bytes
    length: int
    rules: list[int]
    starts: list[int]
    ends: list[int]
    types: list[int]
    arcs: NumberedArcs | None

    def words(self) -> list[int]:
        relations = self.arcs.gold_relations + self.arcs.relations if self.arcs else []
        return self.rules + self.types + relations


@dataclass
class Batch:
    """Words are numbered from 1 in the order of their first appearance; 0 stands for none."""

    forgets: bool  # the numbering starts again with this batch
    new_words: list[str]
    # For the sentences that are given in full:
    tokens: NDArray[np.int32]  # end to end
    ends: list[int]
    digests: list[bytes]
    texts: list[str | None]
    details: dict[int, dict[str, list[Any]]]  # by sentence: its other columns, where it has any
    # For all:
    stored: list[int]  # the ids of those that are only named, 0 for the others; empty if none is
    parses: dict[int, NumberedParse]  # by sentence
    messages: list[str | None]
    error_places: list[int]  # as they are stored; may be empty if none has one
    outcomes: list[int]
    keys: list[str | None]
    sources: list[str | None]
    tally: Counter[tuple[str | None, int, int]]  # by source, length and outcome

    def extent(self) -> Extent:
        lengths: Counter[int] = Counter()
        for (_, length, _), sentences in self.tally.items():
            lengths[length] += sentences
        return Extent.of(lengths, self.details.values())


Batches = Generator[Batch | Report, None, None]


def made(
    upload: Upload,
    options: ReadOptions,
    allow_empty: bool,
    listings: Iterable[Listing],
    columns_from: float,
) -> Batches:
    """Yield the batches of unpacked files, then the report."""
    listings = iter(listings)
    first = next(listings, None)
    known = Known(chain([first], listings)) if first else None
    reading = Reading(upload.sources, options, upload.folder, known)
    numbers: _Numbers | None = None
    for group in _grouped(reading.pieces(columns_from)):
        forgets = numbers is None or len(numbers) > _REMEMBERED_WORDS
        if numbers is None or forgets:
            numbers = defaultdict(count(1).__next__, {None: 0})
        if isinstance(group, list):
            yield _batch(group, numbers, forgets)
        else:
            yield _of_columns(group, numbers, forgets)
    yield reading.report(allow_empty=allow_empty)


def _grouped(pieces: Iterable["Record | Columns"]) -> Iterator["list[Record] | Columns"]:
    group: list[Record] = []
    size = 0
    for piece in pieces:
        if is_record := isinstance(piece, Record):
            group.append(piece)
            size += piece.length + (len(piece.parse.rules) if piece.parse else 0)
        if group and (not is_record or size >= _TOKENS or len(group) == _SENTENCES):
            yield group
            group, size = [], 0
        if not isinstance(piece, Record):
            yield piece
    if group:
        yield group


def _of_columns(columns: "Columns", numbers: _Numbers, forgets: bool) -> Batch:
    known, is_named = len(numbers), columns.stored is not None
    numbered = np.fromiter(map(numbers.__getitem__, columns.words), np.int32)
    codes = np.array([CODES[verdict, None] for verdict in columns.verdicts])
    outcomes = codes[columns.verdict_numbers].tolist()
    return Batch(
        forgets=forgets,
        new_words=_last(numbers, known),
        tokens=numbered[columns.tokens],
        ends=[] if is_named else np.cumsum(columns.lengths).tolist(),
        digests=[] if is_named else digests.of_columns(columns),
        stored=[] if columns.stored is None else columns.stored.tolist(),
        texts=columns.texts,
        details={},
        parses={},
        messages=columns.messages,
        error_places=[],
        outcomes=outcomes,
        keys=columns.ids,
        sources=columns.sources,
        tally=Counter(zip(columns.sources, columns.lengths.tolist(), outcomes, strict=True)),
    )


def _last(numbers: _Numbers, known: int) -> list[str]:
    return cast("list[str]", list(islice(reversed(numbers), len(numbers) - known))[::-1])


def _batch(records: Sequence[Record], numbers: _Numbers, forgets: bool) -> Batch:
    known, given = len(numbers), [record for record in records if not record.stored]
    sentences = [record.tokens or [] for record in given]
    lengths = [record.length for record in records]
    tokens = np.fromiter(map(numbers.__getitem__, chain.from_iterable(sentences)), np.int32)
    details = {index: _details(each, numbers) for index, each in enumerate(given) if each.words}
    stored = [record.stored.id if record.stored else 0 for record in records]
    parses = {
        index: _numbered(each.parse, lengths[index], numbers)
        for index, each in enumerate(records)
        if each.parse
    }
    outcomes = [
        UNDECIDED if record.undecided else CODES[record.verdict, record.overgenerated]
        for record in records
    ]
    sources = [record.source for record in records]
    return Batch(
        forgets=forgets,
        new_words=_last(numbers, known),
        tokens=tokens,
        ends=list(accumulate(map(len, sentences))),
        digests=list(map(digests.of_record, given)),
        stored=stored if any(stored) else [],
        texts=[record.text for record in given],
        details=details,
        parses=parses,
        messages=[record.message for record in records],
        error_places=[0 if record.error_at is None else record.error_at + 1 for record in records],
        outcomes=outcomes,
        keys=[record.id for record in records],
        sources=sources,
        tally=Counter(zip(sources, lengths, outcomes, strict=True)),
    )


def _numbered(parse: Parse, length: int, numbers: _Numbers) -> NumberedParse:
    names = [rule.name for rule in parse.rules]
    starts, ends = [r.start or 0 for r in parse.rules], [r.end or 0 for r in parse.rules]
    content = length, names, starts, ends, parse.types
    return NumberedParse(
        digests.of_value((*content, parse.arcs) if parse.arcs else content),
        length,
        [numbers[name] for name in names],
        starts,
        ends,
        [numbers[kind] for kind in parse.types or ()],
        _numbered_arcs(parse.arcs, numbers) if parse.arcs else None,
    )


def _numbered_arcs(arcs: Arcs, numbers: _Numbers) -> NumberedArcs:
    gold_relations = [numbers[relation] for relation in arcs.gold_relations]
    relations = [numbers[relation] for relation in arcs.relations]
    return NumberedArcs(arcs.gold_heads, gold_relations, arcs.heads, relations, arcs.parser_words)


def _details(record: Record, numbers: _Numbers) -> dict[str, list[Any]]:
    words, tokens = record.words or [], record.tokens or []
    columns: dict[str, list[Any]] = {}
    for name, strings in ("lemmas", [w.lemma for w in words]), ("tags", [w.tag for w in words]):
        if any(string is not None for string in strings):
            columns[name] = [numbers[string] for string in strings]
    weighted = any(word.weight < 1 for word in words)
    plain = [(token, index, index + 1) for index, token in enumerate(tokens)]
    if weighted or [(word.form, word.start, word.end) for word in words] != plain:
        columns["forms"] = [numbers[word.form] for word in words]
        columns["couples"] = [numbers[couple(word, tokens)] for word in words]
        columns["starts"], columns["ends"] = [w.start for w in words], [w.end for w in words]
    if weighted:
        columns["weights"] = [word.weight for word in words]
        columns["origins"], columns["targets"] = (
            [w.origin for w in words],
            [w.target for w in words],
        )
    return columns
