"""A parse as an indented outline, or two side by side. What both have is folded into one line."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import accumulate, pairwise, zip_longest
from typing import Protocol, TypeVar

from parsemine.errors import counted
from parsemine.schemas.parses import SentenceParse
from parsemine.schemas.releases import Renaming

_WORDS_SHOWN = 6  # of a longer span, only the ends
# Of a long outline, so many lines are kept: its changes, with a few lines on either side of each.
_MOST_LINES, _LINES_BESIDE, _DEEPEST = 100, 5, 30


@dataclass
class OutlineLine:
    name: str
    start: int  # both 0 where the place is unknown
    end: int
    key: tuple[object, ...]  # the same for the lines of two parses that say the same
    reach: tuple[int, int]  # its place, counted so that the other parse's lines compare with it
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
) -> list[tuple[OutlineLine | None, OutlineLine | None]]:
    """A name that was only renamed is not marked.

    Where the tokens changed, a rule that only moved is no change, as in a comparison. Of a rule that one
    side has more often, the lines are marked whose letters the other side does not have under that rule.
    """
    has_same_tokens = len(before.tokens) == len(after.tokens)
    with_types = has_same_tokens and bool(before.types and after.types)
    has_spans = all(any(rule.end for rule in parse.rules) for parse in (before, after))
    new_names = {(renaming.kind, renaming.old): renaming.new for renaming in renamed}
    sides = [
        _lines(parse, names, _offsets(parse, by_letters=not has_same_tokens), has_spans, with_types)
        for parse, names in ((before, new_names), (after, {}))
    ]
    for lines, others in sides, sides[::-1]:
        _mark_surplus(lines, others, by_name=not has_same_tokens)
    changed = {line.reach for lines in sides for line in lines if line.is_changed}
    left, right = (_shortened(_folded(lines, changed), changed) for lines in sides)
    old_keys, new_keys = ([line.key for line in lines] for lines in (left, right))
    steps = SequenceMatcher(None, old_keys, new_keys, autojunk=False).get_opcodes()
    return [row for _, a, b, c, d in steps for row in zip_longest(left[a:b], right[c:d])]


def alone(parse: SentenceParse, marked_rules: Collection[int]) -> list[OutlineLine]:
    """One parse, with its types. The lines of the rules with these indexes count as changed."""
    lines = _lines(parse, {}, _offsets(parse, by_letters=False), True, bool(parse.types))
    rules = (parse.rules[index] for index in marked_rules)
    marked = {(rule.name, rule.start or 0, rule.end or 0) for rule in rules}
    for line in lines:
        line.is_changed = (line.name, line.start, line.end) in marked
    return _shortened(lines, set())


def _offsets(parse: SentenceParse, *, by_letters: bool) -> list[int]:
    """Where each token starts, and the last one ends. By letters, punctuation has no width."""
    widths = (sum(map(str.isalnum, token)) if by_letters else 1 for token in parse.tokens)
    return list(accumulate(widths, initial=0))


def _mark_surplus(lines: list[OutlineLine], others: list[OutlineLine], *, by_name: bool) -> None:
    surplus = Counter(line.key for line in lines) - Counter(line.key for line in others)
    of_names = Counter(line.key[:2] for line in lines) - Counter(line.key[:2] for line in others)
    for line in reversed(lines):
        line.is_changed = surplus[line.key] > 0 and (not by_name or of_names[line.key[:2]] > 0)
        surplus[line.key] -= 1
        of_names[line.key[:2]] -= line.is_changed


def _lines(
    parse: SentenceParse,
    new_names: dict[tuple[str, str], str],
    offsets: list[int],
    has_spans: bool,
    with_types: bool,
) -> list[OutlineLine]:
    def line(kind: str, name: str, start: int, end: int) -> OutlineLine:
        last = len(offsets) - 1
        reach = (offsets[min(start, last)], offsets[min(end, last)] + 1) if end else (0, 0)
        place = reach if has_spans or kind == "type" else None
        return OutlineLine(
            name, start, end, (kind, new_names.get((kind, name), name), place), reach
        )

    lines = [line("rule", rule.name, rule.start or 0, rule.end or 0) for rule in parse.rules]
    lines = parents_first(lines)
    if with_types:
        lines += [line("type", name, at, at + 1) for at, name in enumerate(parse.types) if name]
    lines.sort(key=_reading_order)
    above: list[OutlineLine] = []
    for current in lines:
        while above and (above[-1].end < current.end or not current.end):
            above.pop()
        half, tokens = _WORDS_SHOWN // 2, parse.tokens
        if current.end - current.start <= _WORDS_SHOWN:
            shown = tokens[current.start : current.end]
        else:
            shown = [
                *tokens[current.start : current.start + half],
                "…",
                *tokens[current.end - half : current.end],
            ]
        current.depth, current.words = len(above), " ".join(shown)
        above.append(current)
    return lines


def _folded(lines: list[OutlineLine], changed: set[tuple[int, int]]) -> list[OutlineLine]:
    """Without what lies below a line that has no change within it, nor at its own span."""
    places = sorted(place for place in changed if place[1])
    # For each of those places, the nearest end of any that starts there or later.
    nearest_ends = list(accumulate((end for _, end in reversed(places)), min))[::-1]
    kept: list[OutlineLine] = []
    folded_at: OutlineLine | None = None
    for line in lines:
        if folded_at and line.depth > folded_at.depth:
            continue
        kept.append(line)
        first, last = line.reach
        at = bisect_left(places, (first, 0))
        has_change = at < len(places) and nearest_ends[at] <= last
        folded_at = None if has_change else line
    return kept


def _shortened(lines: list[OutlineLine], changed: set[tuple[int, int]]) -> list[OutlineLine]:
    """Each stretch that is left out becomes one line, and the indentation is bounded.

    `changed` has the places of both sides' changes. They guide a side that has no changed line itself.
    """
    kept = list(range(min(len(lines), _MOST_LINES)))
    centres = [index for index, line in enumerate(lines) if line.is_changed]
    starts = {start for start, _ in changed}
    centres = centres or [index for index, line in enumerate(lines) if line.reach[0] in starts]
    if len(lines) > _MOST_LINES and centres:
        near = {
            index
            for centre in centres[:_MOST_LINES]
            for index in range(centre - _LINES_BESIDE, centre + _LINES_BESIDE + 1)
        }
        kept = sorted(index for index in near if 0 <= index < len(lines))[:_MOST_LINES]
    top = min((lines[index].depth for index in kept), default=0)
    shown = []
    for previous, index in pairwise([-1, *kept, len(lines)]):
        if left_out := index - previous - 1:
            shown.append(
                OutlineLine(
                    "…", 0, 0, ("…",), (0, 0), words=f"{counted(left_out, 'lines')} left out"
                )
            )
        if index < len(lines):
            lines[index].depth = min(lines[index].depth - top, _DEEPEST)
            shown.append(lines[index])
    return shown
