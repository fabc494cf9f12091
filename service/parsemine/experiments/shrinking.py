"""Makes a text as small as it can while some question about it is still answered yes. It knows no parser."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from textwrap import dedent

from parsemine.experiments.search import minimize
from parsemine.source_code import LEXEME, Span

_MOST_TRIES = 1500
_WIDEST_WINDOW = 4  # tokens that are deleted together, where no node says that they belong together
_FEW_LINES = 3
_NAME = re.compile(r"[^\W\d]\w+|\w{3,}")


@dataclass(frozen=True)
class Example:
    """A text that shows the fault, with the parts of its good parse."""

    text: str
    tokens: Sequence[Span] = ()
    nodes: Sequence[Span] = ()

    def units(self) -> list[Span]:
        """Its tokens, and the words and marks of whatever lies between them, such as a comment."""
        units, at = [], 0
        for start, end in [*self.tokens, (len(self.text), len(self.text))]:
            if at <= start:
                units += [found.span() for found in LEXEME.finditer(self.text, at, start)]
                units += [(start, end)] * (start < end)
                at = end
        return units


class _OutOfTries(Exception):
    pass


def without(text: str, start: int, end: int) -> str:
    """Of the spaces on either side, it keeps the one that ends a line, or else the one that there is."""
    left, right = text[:start].rstrip(), text[end:].lstrip()
    gaps = text[len(left) : start], text[end : len(text) - len(right)]
    gap = next((gap for gap in reversed(gaps) if "\n" in gap), gaps[0] and gaps[1] and " ")
    if not gap and re.fullmatch(r"\w\w", left[-1:] + right[:1]):
        gap = " "
    return left + gap + right if left and right else left + right


class Shrinker:
    """`attempt` gives a text back as an example if it still shows the fault. `best` is always such a one."""

    def __init__(
        self, example: Example, attempt: Callable[[str], Example | None], *, is_code: bool
    ) -> None:
        self.best, self._attempt, self._is_code = example, attempt, is_code
        self._seen = {"", example.text.strip()}

    def run(self) -> None:
        """Large steps come first. Each pass can open the way for the others, so they are repeated."""
        passes = [self._single_nodes, self._without_nodes, self._without_tokens]
        try:
            text = None
            while text != self.best.text:
                text = self.best.text
                self._repeat(self._single_nodes)
                self._fewer_lines()
                for candidates in passes[1:] + [self._plainer] * self._is_code:
                    self._repeat(candidates)
        except _OutOfTries:
            pass

    def _takes(self, text: str) -> bool:
        if (text := text.strip()) in self._seen:
            return False
        if len(self._seen) > _MOST_TRIES:
            raise _OutOfTries
        self._seen.add(text)
        found = self._attempt(text)
        self.best = found or self.best
        return bool(found)

    def _repeat(self, candidates: Callable[[], Iterator[str]]) -> None:
        """After a step it goes on from the same place in the new list, since the earlier ones just failed."""
        place = 0
        while any(
            (place := number) >= 0 and self._takes(text)
            for number, text in enumerate(candidates())
            if number >= place
        ):
            pass

    def _fewer_lines(self) -> None:
        lines = self.best.text.strip().split("\n")

        def joined(numbers: frozenset[int]) -> str:
            return "\n".join(lines[number] for number in sorted(numbers))

        if len(lines) > _FEW_LINES:
            start = self.best
            outcomes: dict[frozenset[int], Example] = {}

            def still_fails(numbers: frozenset[int]) -> bool:
                if is_taken := self._takes(joined(numbers)):
                    outcomes[numbers] = self.best
                return is_taken

            minimize(
                range(len(lines)),
                still_fails,
                most_tries=2 * _WIDEST_WINDOW * len(lines).bit_length(),
            )
            self.best = min([start, *outcomes.values()], key=lambda example: len(example.text))

    def _nodes(self) -> list[Span]:
        return sorted(set(self.best.nodes), key=lambda span: (span[0] - span[1], span))

    def _single_nodes(self) -> Iterator[str]:
        """A node of several lines loses the indentation that it had in the text."""
        text = self.best.text
        for start, end in self._nodes():
            before = text[text.rfind("\n", 0, start) + 1 : start]
            yield dedent(before * before.isspace() + text[start:end])

    def _without_nodes(self) -> Iterator[str]:
        """A node is deleted, or replaced by one of its largest parts."""
        text, nodes = self.best.text, self._nodes()
        for start, end in nodes:
            yield without(text, start, end)
            parts = (
                s
                for s in (*nodes, *self.best.tokens)
                if start <= s[0] and s[1] <= end and s != (start, end)
            )
            taken: list[Span] = []
            for first, last in parts:
                if len(taken) < _WIDEST_WINDOW and not any(
                    a <= first and last <= b for a, b in taken
                ):
                    taken.append((first, last))
                    yield text[:start] + text[first:last] + text[end:]

    def _without_tokens(self) -> Iterator[str]:
        text, units = self.best.text, self.best.units()
        halves = [len(units) >> shift for shift in range(1, len(units).bit_length())]
        for width in [
            *(half for half in halves if half > _WIDEST_WINDOW),
            *range(_WIDEST_WINDOW, 0, -1),
        ]:
            for first in range(0, len(units) - width + 1, width if width > _WIDEST_WINDOW else 1):
                yield without(text, units[first][0], units[first + width - 1][1])

    def _plainer(self) -> Iterator[str]:
        """Inside a long token words are deleted, and a name or a number becomes one letter."""
        text = self.best.text
        for start, end in self.best.tokens:
            words = [found.span() for found in LEXEME.finditer(text, start, end)]
            for width in (len(words) - 2, len(words) // 2, 2, 1) if len(words) > 1 else ():
                for first in range(len(words) - width + 1) if width > 0 else ():
                    yield without(text, words[first][0], words[first + width - 1][1])
        for name in _NAME.finditer(text):
            yield text[: name.start()] + ("1" if name[0][0].isdigit() else "x") + text[name.end() :]
        yield re.sub(r"(?<=\S)[ \t]+", " ", re.sub(r"\n\s*\n", "\n", text))
