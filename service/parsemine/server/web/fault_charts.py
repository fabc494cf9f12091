"""The sizes of the faults over the builds, as the geometry of stacked bars."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple
from uuid import UUID

from parsemine.db.statements import Row
from parsemine.errors import short
from parsemine.schemas.trends import TrendPoint
from parsemine.server.web.charts import BOTTOM, LEFT, RIGHT, TOP, cut_label, x_ticks, y_ticks

COLOURS = 8  # as many as content.css has; the smaller faults share a further one
_WIDEST_BAR = 36
MOST_BUILDS = 60


class BarSegment(NamedTuple):
    top: float
    height: float
    colour: int
    title: str
    fault: UUID | None  # None for the smaller ones together


class Bar(NamedTuple):
    left: float
    width: float
    build: TrendPoint
    pieces: list[BarSegment]


@dataclass(frozen=True)
class FaultChart:
    bars: list[Bar]
    legend: list[tuple[int, str, UUID | None]]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def stacked(builds: Sequence[TrendPoint], rows: Sequence[Row]) -> FaultChart:
    """`rows` are the `faults.sizes` of these builds. A fault has the same colour in every build."""
    sizes: dict[UUID, Counter[UUID | None]] = {build.run: Counter() for build in builds}
    labels: dict[UUID | None, str] = {}
    for row in rows:
        sizes[row["run"]][row["fault"]] = row["failing"]
        smaller = f"{row['smaller_faults']:,} smaller faults"
        labels[row["fault"]] = row["label"] if row["fault"] else smaller
    colours = {fault: colour for colour, fault in enumerate(labels)}

    ticks = y_ticks(0, max(4, *(in_build.total() for in_build in sizes.values())))
    scale, step = (BOTTOM - TOP) / ticks[-1], (RIGHT - LEFT) / len(builds)
    width, bars = min(0.8 * step, _WIDEST_BAR), []
    for place, build in enumerate(builds):
        pieces, top = [], float(BOTTOM)
        for fault, colour in colours.items():
            if size := sizes[build.run][fault]:
                top -= size * scale
                title = f"{short(build.version)}: {labels[fault]}, {size:,}"
                pieces.append(
                    BarSegment(round(top, 2), round(size * scale, 2), colour, title, fault)
                )
        bars.append(
            Bar(round(LEFT + step * (place + 0.5) - width / 2, 2), round(width, 2), build, pieces)
        )
    return FaultChart(
        bars,
        [(colour, labels[fault], fault) for fault, colour in colours.items()],
        x_ticks([(bar.left + width / 2, cut_label(short(bar.build.version))) for bar in bars]),
        [(round(BOTTOM - tick * scale, 1), f"{tick:,.0f}") for tick in ticks],
    )
