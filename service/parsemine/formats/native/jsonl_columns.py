"""Reads a large JSON Lines file in columns, with pyarrow.

It takes only blocks of lines that are plainly right: tokens or text, a status, and perhaps an id, a
source and a message. Any other block goes line by line through `jsonl`, which names the place of a fault.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from unicodedata import is_normalized

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import json

from parsemine.arrays import Ints
from parsemine.choices import Tokenizer, Verdict
from parsemine.formats import limits, verdicts
from parsemine.formats.decoding.text import Text
from parsemine.formats.decoding.tokenizers import UNSPACED
from parsemine.formats.native import jsonl
from parsemine.formats.record import Record
from parsemine.settings import settings

_BLOCK_BYTES = 2 << 20
_PLAIN_KEYS = [
    ("tokens", pa.list_(pa.string())),
    *((name, pa.string()) for name in ("text", "status", "source", "message")),
]
_OTHER_KEYS = sorted(jsonl.KEYS - {"id", *(name for name, _ in _PLAIN_KEYS)})
_NUMBER_FOR_ID = re.compile(rb'"id"\s*:\s*-?\d')
_NOT_A_NUMBER = re.compile(rb"[:,\[]\s*-?(?:NaN|Inf)")  # pyarrow takes these, which are not JSON
_MOST_BRACKETS = 500  # in a line; with more, it may be nested too deeply to be read at all


@dataclass(frozen=True)
class Columns:
    """Clean records on consecutive lines. Either all have tokens, or all name a stored sentence."""

    line: int
    verdicts: list[Verdict]  # each once
    verdict_numbers: Ints
    ids: list[str | None]
    sources: list[str | None]
    messages: list[str | None]
    lengths: Ints
    contents: Ints  # as `Reading` hashes a record
    words: list[str]  # each once
    tokens: Ints  # places in `words`
    texts: list[str | None]
    stored: Ints | None = None


class _NotPlain(Exception):
    pass


def read(text: Text) -> Iterator[Record | Columns]:
    """The file must be UTF-8."""
    number = 1
    with text.source.path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES) + file.readline(_BLOCK_BYTES):
            started = number > 1
            if not block.endswith(b"\n") and file.peek(1):
                file.seek(-len(block), io.SEEK_CUR)
                yield from jsonl.records(text, text.lines_of(file, number), started)
                return
            try:
                columns = _columns(text, block, number)
            except (_NotPlain, pa.ArrowException, UnicodeError):
                yield from jsonl.records(text, text.lines_of(io.BytesIO(block), number), started)
                number += block.count(b"\n") + block.count(b"\r") - block.count(b"\r\n")
            else:
                yield columns
                number += len(columns.ids)


def _require(condition: object) -> None:
    if not condition:
        raise _NotPlain


def _table(block: bytes) -> Any:
    """pyarrow takes objects wherever they stand, so check that each line has one."""
    data = np.frombuffer(block if block.endswith(b"\n") else block + b"\n", np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    starts, returns = np.append(0, ends[:-1] + 1), data[ends - 1] == ord("\r")
    _require((data[starts] == ord("{")).all() and (data[ends - 1 - returns] == ord("}")).all())
    _require(np.count_nonzero(data == ord("\r")) == returns.sum())
    _require((ends - starts).max() <= settings().max_line_length and b"\\u0000" not in block)
    for row in np.flatnonzero(ends - starts > 2 * _MOST_BRACKETS):
        line = block[starts[row] : ends[row]]
        _require(line.count(b"[") + line.count(b"{") <= _MOST_BRACKETS)
    _require(not ((b"NaN" in block or b"Inf" in block) and _NOT_A_NUMBER.search(block)))
    # Left to itself, pyarrow builds a column for each key at any depth, with a cell for every line.
    # A key that only the line reader knows must be null, and any other value stops it at once.
    id_type = pa.int64() if _NUMBER_FOR_ID.search(block, 0, ends[0]) else pa.string()
    schema = pa.schema([("id", id_type), *_PLAIN_KEYS, *((key, pa.null()) for key in _OTHER_KEYS)])
    table = json.read_json(
        pa.BufferReader(block),
        json.ReadOptions(use_threads=False, block_size=len(block) + 1),
        json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="ignore"),
    )
    _require(len(table) == len(ends))
    if not block.isascii():
        block.decode()
    return table


def _strings(table: Any, name: str) -> list[Any]:
    if table[name].null_count == len(table):
        return [None] * len(table)
    strings: list[Any] = table[name].cast(pa.string()).to_numpy().tolist()
    _require(is_normalized("NFC", " ".join(filter(None, strings))))
    return strings


def _columns(text: Text, block: bytes, line: int) -> Columns:
    table = _table(block)
    _require(not table["status"].null_count)
    statuses = table["status"].combine_chunks().dictionary_encode()
    found = [*filter(None, map(verdicts.word_verdict, statuses.dictionary.to_pylist()))]
    _require(len(found) == len(statuses.dictionary))
    ids, sources, texts, said = (_strings(table, n) for n in ("id", "source", "text", "message"))
    _require(max(map(len, filter(None, said)), default=0) <= limits.MESSAGE_CHARACTERS)
    common = line, found, statuses.indices.to_numpy(), ids
    messages: list[str | None] = (
        [each or None for each in said] if any(said) else [None] * len(said)
    )
    if Verdict.ERROR in found:
        erred = np.array([each is Verdict.ERROR for each in found])[statuses.indices.to_numpy()]
        _require(
            not any(verdicts.LEXICAL_GAP.search(said[row] or "") for row in np.flatnonzero(erred))
        )
    tokens = table["tokens"].combine_chunks()
    if tokens.null_count == table["text"].null_count == len(table):
        known = text.known
        _require(known and None not in ids)
        assert known
        rows = known.rows(ids)
        _require(
            (rows >= 0).all()
            and known.lengths[rows].all()
            and not known.is_ungrammatical[rows].any()
        )
        given, sources = sources, known.sources(rows)
        if any(given):
            sources = [own or earlier for own, earlier in zip(given, sources, strict=True)]
        stored, none = known.sentence_ids[rows], np.zeros(0, np.int32)
        return Columns(
            *common, sources, messages, known.lengths[rows], stored, [], none, texts, stored
        )

    is_split = tokens.null_count > 0
    if is_split:
        _require(tokens.null_count == len(table) and not table["text"].null_count)
        _require(text.options.tokenizer is Tokenizer.SPACES)
        tokens = pc.split_pattern(table["text"].combine_chunks(), " ")
    lengths, encoded = pc.list_value_length(tokens).to_numpy(), tokens.flatten().dictionary_encode()
    _require(
        lengths.min() > 0 and lengths.max() <= settings().max_tokens and not encoded.null_count
    )
    words = encoded.dictionary.to_numpy(zero_copy_only=False).tolist()
    _require(all(words) and is_normalized("NFC", spaced := " ".join(words)))
    if is_split:
        _require(spaced.split() == words)  # no other white space
        _require(not any(UNSPACED.search(texts[row]) for row in np.flatnonzero(lengths <= 2)))
    joined = pc.binary_join(tokens, " ").to_numpy(zero_copy_only=False).tolist()
    contents = joined
    if table["text"].null_count < len(table):
        contents = [own or whole for own, whole in zip(texts, joined, strict=True)]
        texts = [None if own == whole else own for own, whole in zip(texts, joined, strict=True)]
    hashes = np.fromiter(map(hash, contents), np.int64)
    return Columns(
        *common, sources, messages, lengths, hashes, words, encoded.indices.to_numpy(), texts
    )
