"""Turns an upload into batches that are ready to store, with no database.

A large upload is read by a process of its own, which this module also is. Reading and storing then
take a core each, and the web server's threads are not kept waiting for the interpreter.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from itertools import accumulate, chain, count, islice
from typing import Any, NamedTuple, cast

import msgspec
import numpy as np
from numpy.typing import NDArray

from parsemine.corpus.outcomes import CODES
from parsemine.errors import Problem, Unavailable
from parsemine.formats.reading import Reading
from parsemine.formats.record import Parse, Record, couple
from parsemine.formats.sources import Upload, unpack
from parsemine.schemas.formats import ReadOptions, Report

_SENTENCES, _TOKENS = 5000, 250_000  # in a batch
_REMEMBERED_WORDS = 1_500_000
_LARGE_BYTES = 16 << 20

_pack = msgspec.msgpack.Encoder().encode
_Numbers = defaultdict[str | None, int]


class NumberedParse(NamedTuple):
    digest: bytes
    length: int
    rules: list[int]
    starts: list[int]
    ends: list[int]
    types: list[int]


@dataclass
class Batch:
    """Words are numbered from 1 in the order of their first appearance; 0 stands for none."""

    forgets: bool  # the numbering starts again with this batch
    new_words: list[str]
    tokens: NDArray[np.int32]  # of all its sentences, end to end
    ends: list[int]
    digests: list[bytes]
    texts: list[str | None]
    details: dict[int, dict[str, list[Any]]]  # by sentence: its other columns, where it has any
    parses: dict[int, NumberedParse]  # by sentence
    messages: list[str | None]
    outcomes: list[int]
    keys: list[str | None]
    sources: list[str | None]
    tally: Counter[tuple[str | None, int, int]]  # by source, length and outcome


Batches = Generator[Batch | Report, None, None]


def read(upload: Upload, options: ReadOptions, allow_empty: bool) -> Batches:
    """Yield the batches, then the report."""
    plain = unpack(upload.sources, upload.folder, options.compression)
    job = Upload(plain, b"", upload.folder), options, allow_empty
    is_large = sum(source.path.stat().st_size for source in plain) > _LARGE_BYTES
    return _from_process(job) if is_large else _batches(*job)


def _batches(upload: Upload, options: ReadOptions, allow_empty: bool) -> Batches:
    reading = Reading(upload.sources, options, upload.folder)
    numbers: _Numbers | None = None
    for records in _grouped(reading):
        forgets = numbers is None or len(numbers) > _REMEMBERED_WORDS
        if numbers is None or forgets:
            numbers = defaultdict(count(1).__next__, {None: 0})
        yield _batch(records, numbers, forgets)
    yield reading.report(allow_empty=allow_empty)


def _grouped(records: Iterable[Record]) -> Iterator[list[Record]]:
    group: list[Record] = []
    size = 0
    for record in records:
        group.append(record)
        size += len(record.tokens or ()) + (len(record.parse.rules) if record.parse else 0)
        if size >= _TOKENS or len(group) == _SENTENCES:
            yield group
            group, size = [], 0
    if group:
        yield group


def _batch(records: Sequence[Record], numbers: _Numbers, forgets: bool) -> Batch:
    known = len(numbers)
    sentences = [record.tokens or [] for record in records]
    lengths = list(map(len, sentences))
    tokens = np.fromiter(
        map(numbers.__getitem__, chain.from_iterable(sentences)), np.int32, sum(lengths)
    )
    details = {index: _details(each, numbers) for index, each in enumerate(records) if each.words}
    parses = {
        index: _numbered(each.parse, lengths[index], numbers)
        for index, each in enumerate(records)
        if each.parse
    }
    outcomes = [CODES[record.verdict, record.overgenerated] for record in records]
    sources = [record.source for record in records]
    return Batch(
        forgets=forgets,
        new_words=cast("list[str]", list(islice(reversed(numbers), len(numbers) - known))[::-1]),
        tokens=tokens,
        ends=list(accumulate(lengths)),
        # The digest is part of the stored format.
        digests=[sha256(_pack((r.tokens, r.text, r.words))).digest()[:16] for r in records],
        texts=[record.text for record in records],
        details=details,
        parses=parses,
        messages=[record.message for record in records],
        outcomes=outcomes,
        keys=[record.id for record in records],
        sources=sources,
        tally=Counter(zip(sources, lengths, outcomes, strict=True)),
    )


def _numbered(parse: Parse, length: int, numbers: _Numbers) -> NumberedParse:
    names = [rule.name for rule in parse.rules]
    starts, ends = [r.start or 0 for r in parse.rules], [r.end or 0 for r in parse.rules]
    return NumberedParse(
        sha256(_pack((length, names, starts, ends, parse.types))).digest()[:16],
        length,
        [numbers[name] for name in names],
        starts,
        ends,
        [numbers[kind] for kind in parse.types or ()],
    )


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


def _from_process(job: tuple[Upload, ReadOptions, bool]) -> Batches:
    command = [sys.executable, "-P", "-c", f"import {__name__} as reader; reader.serve()"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reader:
        assert reader.stdin and reader.stdout
        try:
            reader.stdin.write(pickle.dumps(job))
            reader.stdin.close()
            while isinstance(item := pickle.load(reader.stdout), Batch):
                yield item
        except (EOFError, pickle.UnpicklingError):
            raise Unavailable(
                "the process that read the upload died, and nothing was stored"
            ) from None
        finally:
            reader.kill()
    if isinstance(item, Exception):
        raise item
    yield item


def serve() -> None:
    gc.set_threshold(200_000)  # a batch makes many lists and no cycles
    with os.fdopen(sys.stdout.fileno(), "wb", closefd=False) as pipe:
        try:
            for item in _batches(*pickle.load(sys.stdin.buffer)):
                pipe.write(pickle.dumps(item))
                pipe.flush()
        except (Problem, OSError) as error:
            pipe.write(pickle.dumps(error))
