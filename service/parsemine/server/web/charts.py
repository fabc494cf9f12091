"""Line charts as geometry, for a template to draw as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil, floor, log10
from typing import NamedTuple

WIDTH, HEIGHT = 420, 190
LEFT, RIGHT, TOP, BOTTOM = 46, 406, 10, 164


class Point(NamedTuple):
    x: float
    y: float | None  # None leaves a gap: absent is not zero
    label: str


@dataclass(frozen=True)
class Line:
    name: str
    stretches: list[str]  # the `points` of one polyline for each unbroken stretch
    marks: list[tuple[float, float | None, str]]


@dataclass(frozen=True)
class Chart:
    lines: list[Line]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def _y_ticks(low: float, high: float) -> list[float]:
    span = high - low or abs(high) / 10 or 1
    unit = 10.0 ** floor(log10(span / 4))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor * 4 >= span)
    first, last = floor(low / step + 1e-9), ceil(high / step - 1e-9)
    if first == last:
        first, last = (first - 1, last) if first > 0 else (first, last + 1)
    return [number * step for number in range(first, last + 1)]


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
    ticks = _y_ticks(0 if from_zero else min(values), max(*values, 1e-4 if percent else 4))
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
            Line(name, [" ".join(f"{x},{y}" for x, y, _ in each) for each in stretches], marks)
        )
    if logarithmic:
        labelled = [each for each in every if log10(each[0]).is_integer()]
    else:
        labelled = (
            [every[round(n * (len(every) - 1) / 3)] for n in range(4)] if len(every) > 4 else every
        )
    return Chart(
        lines, [(across(x), label) for x, label in labelled], [(up(y), figure(y)) for y in ticks]
    )
