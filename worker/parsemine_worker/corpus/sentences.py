"""Many stored sentences, in chunks of a bounded size.

A run's findings need the same lengths, and the same chunks of tokens, as its mining. The job keeps those,
so that the main database hands them out once.
"""

from collections.abc import Hashable

import numpy as np
from xxhash import xxh3_128_digest

from parsemine.arrays import Ints, Ragged
from parsemine.corpus import columns
from parsemine_worker.jobs.workspace import Workspace

_SENTENCES = 50_000


def _key(what: str, team: int, ids: Ints) -> Hashable:
    return what, team, xxh3_128_digest(np.ascontiguousarray(ids, np.int32).data)


def lengths(work: Workspace, team: int, ids: Ints) -> Ints:
    def some(start: int) -> Ints:
        with work.stored.ready() as connection:
            return columns.lengths(connection, team, ids[start : start + _SENTENCES])

    if (key := _key("lengths", team, ids)) not in work.kept:
        # The limit on tokens lets them fit.
        parts = (part.astype(np.int16) for part in work.map(some, range(0, len(ids), _SENTENCES)))
        work.kept.put(key, np.concatenate([np.zeros(0, np.int16), *parts]))
    kept: Ints = next(work.kept.all(key))
    return kept


def read(
    work: Workspace,
    team: int,
    ids: Ints,
    *names: str,
    table: str = "sentences",
    keep_tokens: bool = False,
) -> dict[str, Ragged]:
    key, by_name = _key("tokens", team, ids), {}
    if "tokens" in names and key in work.kept:
        by_name["tokens"] = next(work.kept.all(key))
    if others := [name for name in dict.fromkeys(names) if name not in by_name]:
        with work.stored.ready() as connection:
            by_name |= columns.read(connection, table, team, ids, others)
    if keep_tokens and "tokens" in others:
        work.kept.put(key, by_name["tokens"])
    return by_name
