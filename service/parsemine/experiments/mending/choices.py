"""The edits worth trying at a place of a failure, the smallest first."""

import unicodedata
from collections.abc import Iterator

from parsemine.experiments.mending.edits import (
    BOTH_WAYS,
    CLOSING,
    OPENING,
    Edit,
    FailedSentence,
    Splice,
    is_mark,
)
from parsemine.experiments.mending.stand_ins import EDGE, StandIns


class Choices:
    def __init__(self, failure: FailedSentence, stand_ins: StandIns) -> None:
        self._failure, self._tokens, self._stand_ins = failure, failure.tokens, stand_ins
        # Against a gold tree, an edit must leave every word its place in that tree.
        self._keeps_length = bool(failure.given.parse and failure.given.parse.arcs)

    def _neighbours(self, start: int, end: int) -> tuple[str, str]:
        left = self._tokens[start - 1] if start else EDGE
        return left, self._tokens[end] if end < len(self._tokens) else EDGE

    def deletion(self, start: int, end: int) -> list[Edit]:
        """Empty if it would leave no word, which a grammar takes or refuses for reasons of its own."""
        rest = self._tokens[:start] + self._tokens[end:]
        is_possible = start >= 0 and end <= len(self._tokens) and not self._keeps_length
        return [(Splice(start, end),)] * (is_possible and not all(map(is_mark, rest)))

    def replacements(self, at: int, count: int) -> list[Edit]:
        """A mark by marks, and a word by words."""
        old = self._tokens[at]
        new = self._stand_ins.between(*self._neighbours(at, at + 1), marks=is_mark(old), unlike=old)
        return [(Splice(at, at + 1, token),) for token in new[:count]]

    def recasing(self, at: int) -> list[Edit]:
        usual = self._stand_ins.in_usual_case(self._tokens[at])
        return [(Splice(at, at + 1, usual),)] * (usual != self._tokens[at])

    def insertions(self, at: int, count: int, *, marks: bool) -> list[Edit]:
        new = self._stand_ins.between(*self._neighbours(at, at), marks=marks)
        return [(Splice(at, at, token),) for token in new[:count] if not self._keeps_length]

    def likeliest_insertions(self, count: int, *, marks: bool) -> list[Edit]:
        """Anywhere in the sentence, by how well each fits there."""

        def fit(edit: Edit) -> float:
            left, right = self._neighbours(edit[0].start, edit[0].end)
            return self._stand_ins.fit(left, edit[0].token, right)

        gaps = range(len(self._tokens) + 1)
        everywhere = (edit for at in gaps for edit in self.insertions(at, 1, marks=marks))
        return sorted(everywhere, key=fit, reverse=True)[:count]

    def pairs_of_marks(self) -> Iterator[Edit]:
        """The deletion of each pair of brackets or quotes."""
        opened: list[int] = []
        for at, token in enumerate(self._tokens if not self._keeps_length else ()):
            category = unicodedata.category(token[0]) if token and is_mark(token) else ""
            is_second = bool(opened) and self._tokens[opened[-1]] == token and token[0] in BOTH_WAYS
            if opened and (is_second or category in CLOSING):
                yield Splice(first := opened.pop(), first + 1), Splice(at, at + 1)
            elif category and (category in OPENING or token[0] in BOTH_WAYS):
                opened.append(at)

    def of_marks(self) -> list[Edit]:
        """Each deletion of a pair or of one mark, the mark that fits worst first."""

        def fit(at: int) -> float:
            left, right = self._neighbours(at, at + 1)
            return self._stand_ins.fit(left, self._tokens[at], right)

        marks = sorted((at for at, token in enumerate(self._tokens) if is_mark(token)), key=fit)
        return [
            *self.pairs_of_marks(),
            *(edit for at in marks for edit in self.deletion(at, at + 1)),
        ]

    def at(self, start: int, end: int) -> list[Edit]:
        """Within these tokens and at their edges. Of a wide place, only the two ends are tried."""
        tokens = list(dict.fromkeys([start, end - 1]))
        pairs = (
            pair for pair in self.pairs_of_marks() if {pair[0].start, pair[1].start} & {*tokens}
        )
        edits = [
            *(edit for at in tokens for edit in self.deletion(at, at + 1)),
            *pairs,
            *(edit for at in tokens for edit in self.recasing(at)),
            *(
                edit
                for at in dict.fromkeys([start, end - 1, end])
                for edit in self.insertions(at, 1, marks=True)
            ),
            *(edit for at in tokens for edit in self.replacements(at, 2 // len(tokens))),
            *self.insertions(end - 1, 1, marks=False),
            # A construction that the grammar lacks may go only with its phrase.
            *(
                edit
                for width in (2, 3)
                for edit in self.deletion(start, start + max(width, end - start))
            ),
            *self._phrase_by_word(start, max(start + 2, end)),
        ]
        return sorted(dict.fromkeys(edits), key=self._failure.size_of)

    def _phrase_by_word(self, start: int, end: int) -> list[Edit]:
        if end > len(self._tokens) or self._keeps_length:
            return []
        words = self._stand_ins.between(*self._neighbours(start, end), marks=False)
        return [(Splice(start, end, word),) for word in words[:1]]
