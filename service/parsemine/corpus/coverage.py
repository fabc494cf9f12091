"""Coverage by sub-corpus and by sentence length, tallied while a part is uploaded."""

from bisect import bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.outcomes import counted
from parsemine.corpus.tables import PartRow, RunRow
from parsemine.schemas.runs import Coverage, LengthCoverage, SourceCoverage

_BANDS = (0, 6, 11, 16, 21, 26, 31, 41, 61)
_MAX_SOURCES = 500
_OTHER_SOURCES = "(others)"


class CoverageTally:
    def __init__(self) -> None:
        self._sources: set[str | None] = set()
        self._counts: Counter[tuple[str | None, int, int]] = Counter()

    def add(self, exact: Counter[tuple[str | None, int, int]]) -> None:
        """Add counts of sentences by source, length and outcome."""
        for (source, length, outcome), count in exact.items():
            if len(self._sources) < _MAX_SOURCES:
                self._sources.add(source)
            name = source if source in self._sources else _OTHER_SOURCES
            self._counts[name, _BANDS[bisect_right(_BANDS, length) - 1], outcome] += count

    def rows(self) -> list[Any]:
        return [[*key, count] for key, count in self._counts.items()]


def of_run(session: Session, run: RunRow) -> Coverage:
    by_source: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
    by_length: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for rows in session.scalars(select(PartRow.coverage).where(PartRow.run_id == run.id)):
        for source, shortest, outcome, count in rows:
            for counts in by_source[source], by_length[shortest]:
                counts.update(counted([(outcome, count)]))
    longest = {start: end - 1 for start, end in pairwise(_BANDS)}
    return Coverage(
        sources=[
            SourceCoverage(source=source, **counts)
            for source, counts in sorted(by_source.items(), key=lambda item: item[0] or "")
        ],
        lengths=[
            LengthCoverage(shortest=shortest, longest=longest.get(shortest), **counts)
            for shortest, counts in sorted(by_length.items())
        ],
    )
