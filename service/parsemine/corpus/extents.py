"""How many n-grams some sentences hold, counted during their upload to tell the size of a job."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel

from parsemine.choices import Unit

LONGEST = 5
_COLUMNS = {Unit.COUPLE: "couples", Unit.LEMMA: "lemmas", Unit.TAG: "tags"}


def _zeros() -> list[float]:
    return [0] * LONGEST


class Extent(BaseModel):
    """Each list has a figure for n from 1 to 5. Alternatives count by unit, as equal ones are merged."""

    chains: list[float] = _zeros()  # were there no alternatives
    more: dict[Unit, list[float]] = {}  # what alternatives add
    most: dict[Unit, list[float]] = {}  # in one sentence that has them

    @classmethod
    def of(cls, lengths: Mapping[int, int], lattices: Iterable[Mapping[str, Any]] = ()) -> "Extent":
        """`lengths`: how many sentences have each. `lattices`: the arrays of those with alternatives."""
        extent = cls()
        for length, count in lengths.items():
            extent.chains = _sums(extent.chains, (count * paths for paths in _chain(length)))
        for columns in lattices:
            chain = _chain(max(columns["ends"]))
            for unit, name in _COLUMNS.items():
                paths = _paths(columns, name)
                extent._add(unit, [a - b for a, b in zip(paths, chain, strict=True)], paths)
        return extent

    def add(self, other: "Extent") -> None:
        self.chains = _sums(self.chains, other.chains)
        for unit, more in other.more.items():
            self._add(unit, more, other.most[unit])

    def grams(self, unit: Unit) -> list[float]:
        return _sums(self.chains, self.more.get(unit, _zeros()))

    def _add(self, unit: Unit, more: list[float], most: list[float]) -> None:
        self.more[unit] = _sums(self.more.get(unit, _zeros()), more)
        self.most[unit] = list(map(max, self.most.get(unit, _zeros()), most))


def _sums(some: Iterable[float], others: Iterable[float]) -> list[float]:
    return [a + b for a, b in zip(some, others, strict=True)]


def _chain(length: int) -> list[int]:
    return [max(length - n, 0) for n in range(LONGEST)]


def _paths(columns: Mapping[str, Any], name: str) -> list[float]:
    forms = columns["forms"]
    units = (unit or form for unit, form in zip(columns.get(name, forms), forms, strict=True))
    edges = set(zip(columns["origins"], columns["targets"], units, strict=True))
    arcs = Counter((origin, target) for origin, target, _ in edges)
    leaving: Mapping[int, float] = defaultdict(lambda: 1.0)  # the paths of the length before
    totals = []
    for _ in range(LONGEST):
        longer: defaultdict[int, float] = defaultdict(float)
        for (origin, target), count in arcs.items():
            longer[origin] += count * leaving[target]
        leaving = longer
        totals.append(sum(longer.values()))
    return totals
