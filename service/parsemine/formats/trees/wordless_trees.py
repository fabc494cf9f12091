"""A tree as tree-sitter prints it: nodes with no words, perhaps with field names and positions."""

import re
from itertools import accumulate, pairwise

from parsemine.formats.record import Parse, RuleSpan

_POINT = r"\[(\d{1,9}),\s*+(\d{1,9})\]"
_QUOTED = r""""(?:\\.|[^"\\])++"|"\\?""|'\\?.'"""
# A field, a node's opening and its position; a token with no name; or a closing.
_ITEM = re.compile(
    rf"""\s*+(?:(?:\w++:\s*+)?(?:\((?:(MISSING|UNEXPECTED)\s++)?(\w++|{_QUOTED})|{_QUOTED})"""
    rf"(?:\s++{_POINT}\s*+-\s*+{_POINT})?|(\)))"
)
_Point = tuple[int, int]  # a row and a byte of it, from 0


def read(notation: str, text: str) -> Parse | None:
    """None if it is no such tree. Its rules have places only if it has positions that lie in the text."""
    nodes: list[tuple[str, _Point, _Point]] = []
    notation, at, depth, has_positions = notation.rstrip(), 0, 0, True
    while at < len(notation):
        if not (item := _ITEM.match(notation, at)) or (at and not depth):
            return None
        remark, name, *numbers, closing = item.groups()
        at, depth = item.end(), depth + bool(name) - bool(closing)
        if not (name or numbers[0] or closing):
            return None  # a word in quotes, of a tree that has words
        if name and name[0] not in "\"'" and not remark:
            row, column, last_row, last_column = (int(number or 0) for number in numbers)
            nodes.append((name, (row, column), (last_row, last_column)))
            has_positions &= bool(numbers[0])
    if depth or not nodes:
        return None
    return (has_positions and _placed(nodes, text)) or Parse([RuleSpan(name) for name, *_ in nodes])


def _placed(nodes: list[tuple[str, _Point, _Point]], text: str) -> Parse | None:
    """The text is cut at its spaces and the nodes' edges. A childless node over one piece is its type."""
    data = text.encode(errors="replace")
    starts = list(accumulate((len(line) + 1 for line in data.split(b"\n")), initial=0))
    # The root may end after a last line end, which the text need not have.
    offsets = {(len(starts) - 1, 0): len(data)}
    for row, column in {point for _, *points in nodes for point in points} - offsets.keys():
        if row + 1 >= len(starts) or starts[row] + column >= starts[row + 1]:
            return None
        offsets[row, column] = starts[row] + column
    leaves, leaf_at = list[str](), {0: 0}
    for start, end in pairwise(sorted({0, *offsets.values()})):
        leaves += data[start:end].decode(errors="replace").split()
        leaf_at[end] = len(leaves)
    spans = [(name, leaf_at[offsets[start]], leaf_at[offsets[end]]) for name, start, end in nodes]
    spans = [span for span in spans if span[1] < span[2]]
    rules, types = [], list[str | None]([None] * len(leaves))
    for (name, start, end), (_, next_start, _) in pairwise([*spans, ("", len(leaves), 0)]):
        if end == start + 1 and next_start >= end:
            types[start] = name
        else:
            rules.append(RuleSpan(name, start, end))
    return Parse(rules, types if any(types) else None, leaves) if spans else None
