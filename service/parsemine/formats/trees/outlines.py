"""Two parses of a sentence as indented outlines, side by side. What both have is folded into one line."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Protocol, TypeVar

from parsemine.schemas.parses import SentenceParse
from parsemine.schemas.releases import Renaming

_WORDS_SHOWN = 6  # of a longer span, only the ends


@dataclass
class Line:
    name: str
    start: int  # both 0 where the place is unknown
    end: int
    key: tuple[object, ...]  # the same for the lines of two parses that say the same
    depth: int = 0
    words: str = ""
    is_changed: bool = False


class Spanning(Protocol):
    start: int
    end: int


S = TypeVar("S", bound=Spanning)


def _reading_order(rule: Spanning) -> tuple[bool, int, int]:
    return rule.end > 0, rule.start, -rule.end


def parents_first(rules: list[S]) -> list[S]:
    """An upload may list children first. Of rules with one span, only that order tells the parent."""
    are_children_first = rules and rules[-1].end - rules[-1].start > rules[0].end - rules[0].start
    return sorted(rules[::-1] if are_children_first else rules, key=_reading_order)


def side_by_side(
    before: SentenceParse, after: SentenceParse, renamed: Sequence[Renaming] = ()
) -> list[tuple[Line | None, Line | None]]:
    """A name that was only renamed is not marked."""
    by_place = len(before.tokens) == len(after.tokens)
    with_types = by_place and bool(before.types and after.types)
    by_place &= all(any(rule.end for rule in parse.rules) for parse in (before, after))
    new_names = {(own.kind, own.old): own.new for own in renamed}
    sides = [
        _lines(parse, names, by_place=by_place, with_types=with_types)
        for parse, names in ((before, new_names), (after, {}))
    ]
    counts = [Counter(line.key for line in lines) for lines in sides]
    for lines, own, other in zip(sides, counts, counts[::-1], strict=True):
        surplus = own - other
        for line in reversed(lines):
            line.is_changed = surplus[line.key] > 0
            surplus[line.key] -= 1
    changed = {(line.start, line.end) for lines in sides for line in lines if line.is_changed}
    left, right = (_folded(lines, changed) for lines in sides)
    old_keys, new_keys = ([line.key for line in lines] for lines in (left, right))
    steps = SequenceMatcher(None, old_keys, new_keys, autojunk=False).get_opcodes()
    return [row for _, a, b, c, d in steps for row in zip_longest(left[a:b], right[c:d])]


def _lines(
    parse: SentenceParse, new_names: dict[tuple[str, str], str], *, by_place: bool, with_types: bool
) -> list[Line]:
    def line(kind: str, name: str, start: int, end: int) -> Line:
        place = (start, end) if by_place or kind == "type" else None
        return Line(name, start, end, (kind, new_names.get((kind, name), name), place))

    lines = [line("rule", rule.name, rule.start or 0, rule.end or 0) for rule in parse.rules]
    lines = parents_first(lines)
    if with_types:
        lines += [line("type", name, at, at + 1) for at, name in enumerate(parse.types) if name]
    lines.sort(key=_reading_order)
    above: list[Line] = []
    for own in lines:
        while above and (above[-1].end < own.end or not own.end):
            above.pop()
        tokens = parse.tokens[own.start : own.end]
        half = _WORDS_SHOWN // 2
        shown = tokens if len(tokens) <= _WORDS_SHOWN else [*tokens[:half], "…", *tokens[-half:]]
        own.depth, own.words = len(above), " ".join(shown)
        above.append(own)
    return lines


def _folded(lines: list[Line], changed: set[tuple[int, int]]) -> list[Line]:
    """Without what lies below a line that has no change within it, nor at its own span."""
    kept: list[Line] = []
    folded_at: Line | None = None
    for line in lines:
        if folded_at and line.depth > folded_at.depth:
            continue
        kept.append(line)
        has_change = any(line.start <= start and 0 < end <= line.end for start, end in changed)
        folded_at = None if has_change else line
    return kept
