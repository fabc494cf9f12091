"""Turns an upload into batches that are ready to store, with no database."""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice
from pathlib import Path
from typing import Any, cast

import numpy as np

from parsemine.arrays import Ints, Ragged
from parsemine.corpus import digests
from parsemine.corpus.extents import Extent
from parsemine.corpus.outcomes import CODES, UNDECIDED
from parsemine.formats.columnar.columns import FACTS, VERDICT_NUMBERS, VERDICTS, Columns, Facts
from parsemine.formats.columnar.known import Known, Listing
from parsemine.formats.columnar.known_lines import KnownLines
from parsemine.formats.decoding.sources import Upload
from parsemine.formats.intake.reading import Reading
from parsemine.formats.record import Parse, Record, couple
from parsemine.schemas.formats import ReadOptions, Report

_SENTENCES, _TOKENS = 5000, 250_000  # in a batch of records
_REMEMBERED_WORDS = 1_000_000
_OUTCOMES = np.array([CODES[verdict, None] for verdict in VERDICTS])
_NO_DIGEST = bytes(16)

_Numbers = defaultdict[str | None, int]
_Arrays = dict[str, list[Any]]  # of one sentence or parse, by the names of their columns


@dataclass
class Given:
    """The sentences, or the parses, that a batch has in full."""

    rows: Ints  # in the batch
    digests: list[bytes]
    arrays: dict[str, Ragged]  # by the names of their columns; one that none has may be absent
    scalars: dict[str, list[Any]]  # likewise

    def take(self, places: list[int]) -> "Given":
        return Given(
            self.rows[places],
            [self.digests[place] for place in places],
            {name: column.take(np.array(places)) for name, column in self.arrays.items()},
            {name: [column[place] for place in places] for name, column in self.scalars.items()},
        )


@dataclass
class Batch:
    """Words are numbered from 1 in the order of their first appearance; 0 stands for none."""

    forgets: bool  # the numbering starts again with this batch
    new_words: list[str]
    sentences: Given
    parses: Given
    facts: Facts
    outcomes: Ints
    keys: list[str | None]
    sources: list[str | None]
    messages: list[str | None]
    locations: list[str | None]

    def tally(self) -> Counter[tuple[str | None, int, int]]:
        """Its sentences by source, length and outcome."""
        lengths = self.facts["length"].tolist()
        return Counter(zip(self.sources, lengths, self.outcomes.tolist(), strict=True))

    def extent(self) -> Extent:
        lengths, arrays = np.bincount(self.facts["length"]), self.sentences.arrays
        lattices = np.flatnonzero(arrays["weights"].lengths).tolist() if "weights" in arrays else ()
        return Extent.of(
            {length: int(lengths[length]) for length in np.flatnonzero(lengths).tolist()},
            (
                {name: values for name, column in arrays.items() if (values := column.row(row))}
                for row in lattices
            ),
        )


Batches = Generator[Batch | Report, None, None]


def made(
    upload: Upload,
    options: ReadOptions,
    allow_empty: bool,
    listings: Iterable[Listing],
    columns_from: float,
    known_lines: Path | None = None,
) -> Batches:
    """Yield the batches of unpacked files, then the report."""
    listings = iter(listings)
    first = next(listings, None)
    known = Known(chain([first], listings)) if first else None
    lines = KnownLines(known_lines) if known_lines else None
    reading = Reading(upload.sources, options, upload.folder, known, lines)
    numbers: _Numbers | None = None
    for group in _grouped(reading.pieces(columns_from)):
        forgets = numbers is None or len(numbers) > _REMEMBERED_WORDS
        if numbers is None or forgets:
            numbers = defaultdict(count(1).__next__, {None: 0})
        if isinstance(group, list):
            yield _of_records(group, numbers, forgets)
        else:
            yield _of_columns(group, numbers, forgets)
    yield reading.report(allow_empty=allow_empty)


def _grouped(pieces: Iterable[Record | Columns]) -> Iterator[list[Record] | Columns]:
    group: list[Record] = []
    size = 0
    for piece in pieces:
        if is_record := isinstance(piece, Record):
            group.append(piece)
            size += len(piece.tokens or ()) + (len(piece.parse.rules) if piece.parse else 0)
        if group and (not is_record or size >= _TOKENS or len(group) == _SENTENCES):
            yield group
            group, size = [], 0
        if not isinstance(piece, Record):
            yield piece
    if group:
        yield group


def _last(numbers: _Numbers, known: int) -> list[str]:
    return cast("list[str]", list(islice(reversed(numbers), len(numbers) - known))[::-1])


def _of_columns(columns: Columns, numbers: _Numbers, forgets: bool) -> Batch:
    known, sentences, parses = len(numbers), columns.sentences, columns.parses
    numbered = np.fromiter(map(numbers.__getitem__, columns.words), np.int32)

    def renumbered(**words: Ragged) -> dict[str, Ragged]:
        return {
            name: Ragged(column.lengths, numbered.take(column.values))
            for name, column in words.items()
        }

    sentence_digests, parse_digests = digests.of_columns(columns)
    lemmas, tags = sentences.lemmas.without_blanks(), sentences.tags.without_blanks()
    places = {"starts": parses.starts, "ends": parses.ends}
    return Batch(
        forgets=forgets,
        new_words=_last(numbers, known),
        sentences=Given(
            sentences.rows,
            sentence_digests,
            renumbered(tokens=sentences.tokens, lemmas=lemmas, tags=tags),
            {"text": sentences.texts},
        ),
        parses=Given(
            parses.rows,
            parse_digests,
            renumbered(rules=parses.rules, types=parses.types) | places,
            {"length": columns.facts["length"][parses.rows].tolist()},
        ),
        facts=columns.facts,
        outcomes=_OUTCOMES[columns.facts["verdict"]],
        keys=columns.ids,
        sources=columns.sources,
        messages=columns.messages,
        locations=columns.locations,
    )


def _of_records(records: Sequence[Record], numbers: _Numbers, forgets: bool) -> Batch:
    known = len(numbers)
    sentences, parses = _sentences(records, numbers), _parses(records, numbers)
    outcomes = [
        UNDECIDED if record.undecided else CODES[record.verdict, record.overgenerated]
        for record in records
    ]
    return Batch(
        forgets=forgets,
        new_words=_last(numbers, known),
        sentences=sentences,
        parses=parses,
        facts=_facts(records),
        outcomes=np.array(outcomes),
        keys=[record.id for record in records],
        sources=[record.source for record in records],
        messages=[record.message for record in records],
        locations=[record.location for record in records],
    )


def _facts(records: Sequence[Record]) -> Facts:
    facts = np.zeros(len(records), FACTS)
    line_digests = b"".join(record.line_digest or _NO_DIGEST for record in records)
    facts["line_digest"] = np.frombuffer(line_digests, "<u8").reshape(-1, 2)
    facts["content"] = [record.content for record in records]
    facts["sentence_id"] = [record.stored.id if record.stored else 0 for record in records]
    facts["parse_id"] = [record.stored.parse_id if record.stored else 0 for record in records]
    facts["length"] = [record.length for record in records]
    facts["error_place"] = [
        0 if record.error_at is None else record.error_at + 1 for record in records
    ]
    facts["verdict"] = [VERDICT_NUMBERS[record.verdict] for record in records]
    return facts


def _sentences(records: Sequence[Record], numbers: _Numbers) -> Given:
    rows = np.flatnonzero([record.stored is None for record in records])
    given = [record for record in records if record.stored is None]
    sentences = [record.tokens or [] for record in given]
    tokens = np.fromiter(map(numbers.__getitem__, chain.from_iterable(sentences)), np.int32)
    arrays = {"tokens": Ragged(np.fromiter(map(len, sentences), np.int32), tokens)}
    arrays |= _in_columns(
        [_word_arrays(record, numbers) if record.words else {} for record in given]
    )
    texts = [record.text for record in given]
    return Given(rows, list(map(digests.of_sentence, given)), arrays, {"text": texts})


def _parses(records: Sequence[Record], numbers: _Numbers) -> Given:
    rows = np.flatnonzero([record.parse is not None for record in records])
    given = [record.parse for record in records if record.parse is not None]
    lengths = [record.length for record in records if record.parse is not None]
    return Given(
        rows,
        list(map(digests.of_parse, given, lengths)),
        _in_columns([_parse_arrays(parse, numbers) for parse in given]),
        {
            "length": lengths,
            "parser_words": [parse.arcs and parse.arcs.parser_words for parse in given],
        },
    )


def _in_columns(rows: list[_Arrays]) -> dict[str, Ragged]:
    columns = {}
    for name in dict.fromkeys(chain.from_iterable(rows)):
        lists = [row.get(name, ()) for row in rows]
        values = np.fromiter(chain.from_iterable(lists), float if name == "weights" else np.int32)
        columns[name] = Ragged(np.fromiter(map(len, lists), np.int32), values)
    return columns


def _parse_arrays(parse: Parse, numbers: _Numbers) -> _Arrays:
    arrays = {
        "rules": [numbers[rule.name] for rule in parse.rules],
        "starts": [rule.start or 0 for rule in parse.rules],
        "ends": [rule.end or 0 for rule in parse.rules],
        "types": [numbers[kind] for kind in parse.types or ()],
    }
    if arcs := parse.arcs:
        arrays["gold_relations"] = [numbers[relation] for relation in arcs.gold_relations]
        arrays["relations"] = [numbers[relation] for relation in arcs.relations]
        arrays["gold_heads"], arrays["heads"] = arcs.gold_heads, arcs.heads
    return arrays


def _word_arrays(record: Record, numbers: _Numbers) -> _Arrays:
    words, tokens = record.words or [], record.tokens or []
    arrays: _Arrays = {}
    for name, strings in ("lemmas", [w.lemma for w in words]), ("tags", [w.tag for w in words]):
        if any(string is not None for string in strings):
            arrays[name] = [numbers[string] for string in strings]
    weighted = any(word.weight < 1 for word in words)
    plain = [(token, index, index + 1) for index, token in enumerate(tokens)]
    if weighted or [(word.form, word.start, word.end) for word in words] != plain:
        arrays["forms"] = [numbers[word.form] for word in words]
        arrays["couples"] = [numbers[couple(word, tokens)] for word in words]
        arrays["starts"], arrays["ends"] = [w.start for w in words], [w.end for w in words]
    if weighted:
        arrays["weights"] = [word.weight for word in words]
        arrays["origins"] = [word.origin for word in words]
        arrays["targets"] = [word.target for word in words]
    return arrays
