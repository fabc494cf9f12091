"""The sample of the cases in which all candidates are counted."""

from dataclasses import dataclass

import numpy as np

from parsemine.arrays import Ints
from parsemine.db import bulk
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings import layers
from parsemine_worker.mining.findings.cases import FAILURES, IN_RUN, Cases, Role
from parsemine_worker.mining.findings.features import Meanings
from parsemine_worker.mining.findings.layers import Layer

# How many cases of each group at most, and about how many tokens.
_SIZES = (
    ([Role.REGRESSION], 5_000, 30_000),
    ([Role.IMPROVEMENT], 5_000, 30_000),
    ([Role.CONTROL, Role.NEW, Role.OLD], 15_000, 120_000),
)
_OPTIONAL = ("tags", "lemmas", "forms", "types", "rules")
_DRAWN_AT_A_TIME = 100_000


@dataclass(frozen=True)
class Sample:
    cases: Cases
    rows: Ints  # among the cases, in order
    roles: Ints
    lengths: Ints
    layers: dict[str, Layer]  # what candidates are made from
    meanings: Meanings

    def count(self, *roles: Role) -> int:
        return int(np.isin(self.roles, roles).sum())

    @property
    def scale(self) -> float:
        """How many cases there are for each of the sample's."""
        roles = *FAILURES.values(), *IN_RUN
        return self.cases.count(*roles) / max(self.count(*roles), 1)


def draw(work: Workspace, cases: Cases) -> Sample:
    rows = np.sort(np.concatenate([_drawn(work, cases, *each) for each in _SIZES]))
    roles, has_parses = cases.roles[rows], cases.parses.any()
    names = ["tokens", "edges", *_OPTIONAL[: None if has_parses else 3]]
    found = layers.read(work, cases, rows, [*names, *["messages"] * (len(cases.said) > 1)])
    kept = {
        name: found[name]
        for name in ("tokens", "edges", *_OPTIONAL, "messages")
        if name in found and (name not in _OPTIONAL or _is_evidence(found[name], roles))
    }
    return Sample(cases, rows, roles, cases.lengths[rows], kept, Meanings(work, cases))


def _drawn(work: Workspace, cases: Cases, roles: list[Role], most: int, tokens: int) -> Ints:
    given = cases.ids[cases.among(*roles)]
    if not len(given):
        return np.zeros(0, np.int64)

    def some(start: int) -> list[Ints]:
        values = {"ids": given[start : start + _DRAWN_AT_A_TIME], "limit": most}
        (found,) = work.read("mining/findings/draw", values)
        return [bulk.read_numbers(found[name]) for name in ("ids", "hashes")]

    ids, hashes = np.hstack(list(work.map(some, range(0, len(given), _DRAWN_AT_A_TIME))))
    order = np.lexsort((ids, hashes))[:most]
    rows, hashes = cases.ids.searchsorted(ids[order]), hashes[order]
    # A sentence's two parses come or stay together.
    so_far = np.cumsum(cases.lengths[rows])[hashes.searchsorted(hashes, "right") - 1]
    drawn: Ints = rows[so_far - cases.lengths[rows] < tokens]
    return drawn


def _is_evidence(layer: Layer, roles: Ints) -> bool:
    """Failures must have the layer, and controls too, or having it at all would explain them."""

    def share(wanted: list[Role]) -> float:
        having = layer.words.lengths[np.isin(roles, wanted)] > 0
        return int(having.sum()) / max(len(having), 1)

    among_failures = share(list(FAILURES.values()))
    return among_failures > 0 and share(IN_RUN) >= among_failures / 2
