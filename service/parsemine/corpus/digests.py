"""What tells sentences and parses apart: half of the SHA-256 of a MessagePack value.

Digests are part of the stored format.
"""

from hashlib import sha256
from itertools import pairwise
from typing import TYPE_CHECKING

import msgspec
import numpy as np

from parsemine.formats.record import Record

if TYPE_CHECKING:
    from parsemine.formats.native.jsonl_columns import Columns

_pack = msgspec.msgpack.Encoder().encode


def of_value(value: object) -> bytes:
    return sha256(_pack(value)).digest()[:16]


def of_record(record: Record) -> bytes:
    return of_value((record.tokens, record.text, record.words))


def of_columns(columns: "Columns") -> list[bytes]:
    """The same as `of_record` gives for each, with every word packed once."""
    import pyarrow as pa

    tokens = pa.array(list(map(_pack, columns.words)), pa.binary()).take(columns.tokens)
    _, offsets, data = tokens.buffers()
    ends = np.frombuffer(offsets, np.int32)[np.append(0, np.cumsum(columns.lengths))].tolist()
    packed, lengths = data.to_pybytes(), columns.lengths.tolist()
    # An array of three, and the head of an array of n: what is left when its n + 2 nulls are cut off.
    heads = {n: _pack(([None] * n, None, None))[: -n - 2] for n in set(lengths)}
    null = _pack(None)
    return [
        sha256(heads[length] + packed[start:end] + _pack(text) + null).digest()[:16]
        for length, (start, end), text in zip(lengths, pairwise(ends), columns.texts, strict=True)
    ]
