"""Where tree-sitter gave up: the bytes at which its last stack died. An ERROR node may start far before that.

Only the parser's log tells those places, and logging makes it over ten times as slow. So a file with errors
is parsed once more, as if it had been edited near the tokens that recovery has touched. The parser then takes
all the rest from the first tree, and logs little.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

_STEP = re.compile(r"row:(\d+), col:(\d+)")
_SPACE = re.compile(rb"\s*")
_MARGIN = 32  # bytes that are parsed anew on either side of such a token


def places(parser: Any, source: bytes, tree: Any) -> list[int]:
    """It changes the tree."""
    touched = sorted(_touched(tree.root_node))
    line_starts = [0, *(found.end() for found in re.finditer(b"\n", source))]
    stretches: list[list[int]] = []
    for start, end in touched:
        if not stretches or start - _MARGIN > stretches[-1][1]:
            stretches.append([max(start - _MARGIN, 0), 0])
        stretches[-1][1] = max(stretches[-1][1], min(end + _MARGIN, len(source)))

    def point(byte: int) -> tuple[int, int]:
        row = bisect_right(line_starts, byte) - 1
        return row, byte - line_starts[row]

    for start, end in stretches:
        tree.edit(start, end, end, point(start), point(end), point(end))
    parser.logger = (log := _Log()).note
    try:
        parser.parse(source, tree)
    finally:
        del parser.logger
    after_last_tokens = (line_starts[row] + column for row, column in log.deaths)
    found = {_SPACE.match(source, at).end() for at in after_last_tokens}  # type: ignore[union-attr]
    return sorted(found) or [touched[0][0] if touched else 0]


def _touched(root: Any) -> Iterator[tuple[int, int]]:
    """Recovery skips tokens, closes an ERROR node just before one, or makes one up."""
    waiting = [root]
    while waiting:
        node = waiting.pop()
        faulty = [child for child in node.children if child.has_error]
        waiting += faulty
        if node.is_error:
            yield from (child.byte_range for child in node.children if not child.child_count)
        if node.is_error or not faulty:
            sibling = node.next_sibling
            yield node.start_byte, node.start_byte
            yield node.end_byte, sibling.start_byte if sibling else node.end_byte


class _Log:
    def __init__(self) -> None:
        self._step = self._last_death = ""
        self.deaths: list[tuple[int, int]] = []  # rows and columns

    def note(self, _: object, message: str) -> None:
        if message.startswith("process version"):
            self._step = message
        elif message.startswith("detect_error"):
            self._last_death = self._step
        elif message.startswith("resume version") and (step := _STEP.search(self._last_death)):
            self.deaths.append((int(step[1]), int(step[2])))
            self._last_death = ""
