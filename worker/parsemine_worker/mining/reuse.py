"""Finds results that need not be computed again, as all that they were made from is the same."""

from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from hashlib import sha256
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select

from parsemine import __version__
from parsemine.corpus.tables import RunRow
from parsemine.db.connections import transaction
from parsemine.mining.tables import AnalysisRow


def input_digest(description: object, arrays: Iterable[NDArray[Any]]) -> bytes:
    """Another release may compute otherwise, so this one's number is part of it."""
    digest = sha256(repr((__version__, description)).encode())
    for array in arrays:
        digest.update(repr((array.dtype.str, array.shape)).encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()


def digest_of_fields(description: object, subject: Any) -> bytes:
    """Of every field of a dataclass, and of the dataclasses in it, so that no new field is left out."""
    plain, arrays, waiting = [description], [], [subject]
    for value in waiting:
        if is_dataclass(value):
            waiting += (getattr(value, field.name) for field in fields(value))
        elif isinstance(value, np.ndarray):
            arrays.append(value)
        plain.append(type(value) if is_dataclass(value) or isinstance(value, np.ndarray) else value)
    return input_digest(plain, arrays)


def same_analysis(run: RunRow, digest: bytes) -> AnalysisRow | None:
    """The parser's latest with this input, in a run that is whole: a pruned one's ids may be others' now."""
    whole = select(RunRow.id).filter_by(parser_id=run.parser_id, pruned_at=None)
    same = select(AnalysisRow).where(AnalysisRow.run_id.in_(whole), AnalysisRow.is_default)
    latest = same.filter_by(input_digest=digest).order_by(AnalysisRow.number.desc()).limit(1)
    with transaction() as session:
        return session.scalar(latest)
