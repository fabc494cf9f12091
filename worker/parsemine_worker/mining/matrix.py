"""The occurrences of the failed sentences, by sentence and by variable, as the fix-point reads them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from threading import Lock

import numpy as np

from parsemine import arrays
from parsemine.arrays import Floats, Ints
from parsemine_worker.jobs.spool import Spool
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.variables import Numbering, Variables

_AT_A_TIME = 300_000
_ROW_COST = 20  # a row costs an iteration about as much as this many of its cells
_WIDEST, _WIDEST_WEIGHTED = 96, 8

_Some = tuple[Ints, Ints, Floats | None]  # sentences, variables and weights


@dataclass(frozen=True)
class Cells:
    """All those of the owners after `after` and up to `last`, by owner and then by falling weight."""

    after: int
    last: int
    owners: Ints
    values: Ints
    weights: Floats


class Side:
    """Cells by their owners, which are sentences or variables and are numbered from 1."""

    def __init__(self, spool: Spool, sizes: Ints, shards: int) -> None:
        """`sizes`: about how many cells each owner will have."""
        self._spool = spool
        costs = np.cumsum(sizes + _ROW_COST)
        total = int(costs.max(initial=0))
        self._pieces = total // (shards * _AT_A_TIME) + 1  # in a shard
        self._ends = costs.searchsorted(np.linspace(0, total, shards * self._pieces + 1), "right")
        self.bounds: list[int] = self._ends[:: self._pieces].tolist()  # where the shards end
        self._counts = np.zeros(len(sizes) + 1, np.int32)
        self._counting = Lock()
        self._is_weighted = False

    def add(self, owners: Ints, values: Ints, weights: Floats | None) -> None:
        with self._counting:
            np.add.at(self._counts, owners, np.int32(1))
        pairs = arrays.packed(owners, values)
        if weights is None:
            pairs.sort()
        else:
            order = pairs.argsort()
            pairs, weights, self._is_weighted = pairs[order], weights[order], True
        for piece, (start, end) in enumerate(pairwise(pairs.searchsorted((self._ends + 1) << 32))):
            if start < end:
                own = None if weights is None else weights[start:end]
                self._spool.put((self, piece), (pairs[start:end], own))

    def cells(self, shard: int, *, split: bool = False) -> Iterator[Cells]:
        """`split`: an owner with very many goes on in further ones, whose `after` is their `last`."""
        for piece in range(shard * self._pieces, (shard + 1) * self._pieces):
            after, last = self._ends[piece : piece + 2].tolist()
            if after == last:
                continue
            pairs, weights = self._sorted(piece)
            # Only a piece's first owner can have more cells than a piece is meant to.
            own = int(self._counts[after + 1]) if split else 0
            stops = [*range(_AT_A_TIME, own, _AT_A_TIME), own] if own > _AT_A_TIME else []
            for start, stop in pairwise(dict.fromkeys([0, *stops, len(pairs)])):
                owners, values = arrays.unpacked(pairs[start:stop])
                yield Cells(after, after := int(owners[-1]), owners, values, weights[start:stop])

    def _sorted(self, piece: int) -> tuple[Ints, Floats]:
        after, last = self._ends[piece : piece + 2]
        pairs = np.empty(self._counts[after + 1 : last + 1].sum(), np.int64)
        weights = np.ones(len(pairs)) if self._is_weighted else np.broadcast_to(1.0, len(pairs))
        end = 0
        for some, own in self._spool.all((self, piece)):
            end += len(some)
            pairs[end - len(some) : end] = some
            if own is not None:
                weights[end - len(some) : end] = own
        if not self._is_weighted:
            pairs.sort()
            return pairs, weights
        order = np.lexsort((pairs, -weights, pairs >> 32))
        return pairs[order], weights[order]

    def widths(self) -> dict[str, int]:
        """Of the rows that most owners fit into, and of those that take the rest."""
        counts = self._counts[1:] if len(self._counts) > 1 else self._counts
        widest = _WIDEST_WEIGHTED if self._is_weighted else _WIDEST
        width = int(np.clip(np.quantile(counts[:: len(counts) // 10_000 + 1], 0.9), 1, _WIDEST))
        beyond = counts[counts > width] - width
        rest = widest if self._is_weighted else 2 * beyond.sum() // max(len(beyond), 1)
        return {"width": width, "rest": int(np.clip(rest, 1, widest))}


@dataclass(frozen=True)
class Matrix:
    variables: Variables
    by_sentence: Side
    by_variable: Side


def build(work: Workspace, variables: Variables) -> Matrix:
    counted, corpus = variables.counted, variables.counted.corpus
    sizes = corpus.lengths[variables.blamed] * min(max(counted.lengths), 3)
    by_sentence = Side(corpus.spool, sizes, work.shards)
    by_variable = Side(corpus.spool, variables.sentences, work.shards)

    def cells() -> Iterator[_Some]:
        size = int(corpus.used.ids().max(initial=0)) + 1
        of_words = Numbering(np.zeros(size, np.int32), np.zeros(size, bool))
        for batch, forms in enumerate(counted.batches()):
            numbering = variables.of(batch, forms)
            if counted.lengths[batch] == 1:
                of_words.variables[forms.units[:, 0]], numbering = numbering.variables, of_words
            for blamed in counted.blamed(batch):
                single = ~numbering.is_rare.take(blamed.forms)
                yield (
                    variables.sentence_numbers.take(blamed.sentences[single]),
                    numbering.variables.take(blamed.forms[single]),
                    None if blamed.weights is None else blamed.weights[single],
                )
        yield variables.homes, np.arange(variables.singles, len(variables.sizes)) + 1, None

    def add(some: _Some) -> None:
        sentences, numbers, weights = some
        by_sentence.add(sentences, numbers, weights)
        by_variable.add(numbers, sentences, weights)

    list(work.map(add, _gathered(cells())))
    return Matrix(variables, by_sentence, by_variable)


def _gathered(parts: Iterator[_Some]) -> Iterator[_Some]:
    """Fewer and larger, as each is cut into as many bits as there are pieces."""
    while some := list(islice(parts, 4)):
        sentences, numbers, weights = zip(*some, strict=True)
        every = (np.ones(len(n)) if w is None else w for n, w in zip(numbers, weights, strict=True))
        joined = np.concatenate(list(every)) if any(w is not None for w in weights) else None
        yield np.concatenate(sentences), np.concatenate(numbers), joined


def load(work: Workspace, side: Side, name: str, **columns: Ints | Floats) -> None:
    """Fill `NAME_rows_*` and `NAME_rest_*`. `columns` have a value for each owner."""
    widths = side.widths()
    work.each(
        "mining/fixpoint/create_rows", None, False, side=name, columns=" ".join(columns), **widths
    )

    def fill(shard: int) -> None:
        continued = 0
        for cells in side.cells(shard, split=True):
            if cells.after == cells.last:
                _, rest, _, weights = _spread(cells, 0, widths["rest"])
                work.copy(f"{name}_rest_{shard}", weights, np.full(len(rest), continued), rest)
                continue
            first, rest, owners, weights = _spread(cells, **widths)
            has_more = np.bincount(owners, minlength=len(first)) > 0
            more = np.where(has_more, np.cumsum(has_more) + continued, 0)
            continued += int(has_more.sum())
            own = (each[cells.after : cells.last].astype(float) for each in columns.values())
            ids = np.arange(cells.after, cells.last) + 1
            work.copy(f"{name}_rows_{shard}", *own, ids, more[:, None], first)
            work.copy(f"{name}_rest_{shard}", weights, more[owners], rest)

    list(work.map(fill, range(work.shards)))


def _spread(cells: Cells, width: int, rest: int) -> tuple[Ints, Ints, Ints, Floats]:
    """Each owner's first row; and further rows, with their owners and weights."""
    owners, is_whole = cells.owners - (cells.after + 1), cells.weights == 1
    places = arrays.places(arrays.firsts(owners, cells.weights)) - width * is_whole
    first, fits = np.zeros((cells.last - cells.after, width), np.int32), places < 0
    first[owners[fits], places[fits] + width] = cells.values[fits]
    others = np.flatnonzero(~fits)
    places = places[others] % rest
    openers = others[places == 0]
    further = np.zeros((len(openers), rest), np.int32)
    further[np.cumsum(places == 0) - 1, places] = cells.values[others]
    return first, further, owners[openers], cells.weights[openers]
