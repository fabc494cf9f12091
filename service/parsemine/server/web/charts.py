"""Line charts as geometry, for a template to draw as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import ceil, floor, log10
from typing import NamedTuple
from unicodedata import east_asian_width

WIDTH, HEIGHT = 420, 200
LEFT, RIGHT, TOP, BOTTOM = 46, 406, 26, 174
_LETTER, _GAP, _MOST_TICKS = 7, 12, 6  # widths on the axis


class Point(NamedTuple):
    x: float
    y: float | None  # None leaves a gap: absent is not zero
    label: str
    link: str | None = None


@dataclass(frozen=True)
class ChartLine:
    name: str
    stretches: list[str]  # the `points` of one polyline for each unbroken stretch
    marks: list[tuple[float, float | None, str]]


class Spot(NamedTuple):
    """The strip of the chart in which the pointer shows one point."""

    left: float
    width: float
    x: float
    y: float | None
    readout: str
    link: str | None


@dataclass(frozen=True)
class Chart:
    lines: list[ChartLine]
    spots: list[Spot]  # of a chart with one line
    x_ticks: list[tuple[float, str]]  # by their middles
    y_ticks: list[tuple[float, str]]


def y_ticks(low: float, high: float) -> list[float]:
    span = high - low or abs(high) / 10 or 1
    unit = 10.0 ** floor(log10(span / 4))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor * 4 >= span)
    first, last = floor(low / step + 1e-9), ceil(high / step - 1e-9)
    if first == last:
        first, last = (first - 1, last) if first > 0 else (first, last + 1)
    return [number * step for number in range(first, last + 1)]


def x_ticks(labels: list[tuple[float, str]]) -> list[tuple[float, str]]:
    """As many as fit without touching, evenly spread from the first to the last."""

    def middle(x: float, label: str) -> float:
        return min(max(x, _width(label) / 2), WIDTH - _width(label) / 2)

    placed = [(round(middle(x, label), 1), label) for x, label in labels]
    for count in range(min(len(placed), _MOST_TICKS), 1, -1):
        some = [placed[round(n * (len(placed) - 1) / (count - 1))] for n in range(count)]
        if all(b - a >= (_width(x) + _width(y)) / 2 + _GAP for (a, x), (b, y) in pairwise(some)):
            return some
    return placed[-1:]


def _width(label: str) -> float:
    return _LETTER * sum(1.6 if east_asian_width(c) in "WF" or c.isupper() else 1 for c in label)


def cut_label(label: str) -> str:
    """Versions mostly differ at their ends."""
    return label if len(label) <= 14 else f"{label[:4]}…{label[-9:]}"


def _spots(points: Sequence[Point], line: ChartLine) -> list[Spot]:
    edges = [LEFT, *((a[0] + b[0]) / 2 for a, b in pairwise(line.marks)), RIGHT]
    return [
        Spot(round(left, 2), round(right - left, 2), *mark, point.link)
        for point, mark, (left, right) in zip(points, line.marks, pairwise(edges), strict=False)
    ]


def chart(
    series: dict[str, Sequence[Point]],
    *,
    percent: bool = True,
    from_zero: bool = True,
    logarithmic: bool = False,
) -> Chart:
    scale = log10 if logarithmic else float
    every = sorted({(point.x, point.label) for points in series.values() for point in points})
    values = [point.y for points in series.values() for point in points if point.y is not None] or [
        0
    ]
    ticks = y_ticks(0 if from_zero else min(values), max(*values, 1e-4 if percent else 4))
    low, high = (scale(every[at][0]) for at in (0, -1)) if every else (0, 0)

    def across(x: float) -> float:
        share = (scale(x) - low) / (high - low) if high > low else 0.5
        return round(LEFT + 8 + share * (RIGHT - LEFT - 16), 1)

    def up(y: float) -> float:
        return round(BOTTOM - (y - ticks[0]) / (ticks[-1] - ticks[0]) * (BOTTOM - TOP), 1)

    def figure(y: float | None) -> str:
        return "absent" if y is None else f"{y * 100:.4g}%" if percent else f"{y:,.0f}"

    lines = []
    for name, points in series.items():
        marks = [
            (across(p.x), None if p.y is None else up(p.y), f"{p.label}: {figure(p.y)}")
            for p in points
        ]
        stretches = (
            list(group) for absent, group in groupby(marks, lambda m: m[1] is None) if not absent
        )
        lines.append(
            ChartLine(
                name, [" ".join(f"{x},{y}" for x, y, _ in stretch) for stretch in stretches], marks
            )
        )
    labelled = [tick for tick in every if not logarithmic or log10(tick[0]).is_integer()]
    return Chart(
        lines,
        _spots(next(iter(series.values())), lines[0]) if len(lines) == 1 else [],
        x_ticks([(across(x), cut_label(label)) for x, label in labelled]),
        [(up(y), figure(y)) for y in ticks],
    )
