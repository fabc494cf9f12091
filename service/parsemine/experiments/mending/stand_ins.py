"""Which tokens to put into a sentence, learned from the corpus's sentences that parse.

Nothing here knows a language. A stand-in is a token that often follows the token on its left, and
often comes before the token on its right.
"""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from math import log

from parsemine.experiments.mending.edits import BOTH_WAYS, CLOSING, OPENING, Spacing, is_mark

EDGE = ""  # stands before the first token of a sentence, and after the last
# Learning stops here, which bounds the memory.
_MOST_TOKENS = 2_000_000
# Stand-ins are drawn from this many of the commonest words, and of the commonest marks.
_WORDS, _MARKS = 400, 8
# How much of a token's chance comes from its frequency alone, for neighbours that it was never seen with.
_BACKING_OFF = 0.05


class StandIns:
    """Call `learn` for each parsed sentence before anything else."""

    def __init__(self) -> None:
        self._counts, self._total = Counter[str](), 0
        self._followers: defaultdict[str, Counter[str]] = defaultdict(Counter)
        # By token: how often the text has no space before it, and none after it. Words count as one token.
        self._clinging: tuple[Counter[str], Counter[str]] = Counter(), Counter()
        self._between_words = Counter[bool]()

    def learn(self, tokens: Sequence[str], text: str) -> None:
        if self._total > _MOST_TOKENS:
            return
        self._total += len(tokens) + 1
        self._counts.update((EDGE, *tokens))
        for left, right in zip((EDGE, *tokens), (*tokens, EDGE), strict=True):
            self._followers[left][right] += 1
        for left, right in pairwise(tokens):
            clings = left + right in text and f"{left} {right}" not in text
            if is_mark(right) and not is_mark(left):
                self._clinging[0].update({right: 1 if clings else -1})
            elif is_mark(left) and not is_mark(right):
                self._clinging[1].update({left: 1 if clings else -1})
            elif not is_mark(left):
                self._between_words[clings] += 1

    def spacing(self, token: str) -> Spacing:
        """As most of the corpus has it. Some scripts have no spaces even between words."""
        if token and is_mark(token):
            return Spacing(*(side[token] <= 0 for side in self._clinging))
        has_spaces = self._between_words[True] <= self._between_words[False]
        return Spacing(has_spaces, has_spaces)

    @cached_property
    def _common(self) -> dict[bool, list[str]]:
        """The marks, and the words."""
        ranked = [token for token, _ in self._counts.most_common() if token.strip()]
        return {
            True: [token for token in ranked if is_mark(token) and self._stands_alone(token)][
                :_MARKS
            ],
            False: [token for token in ranked if not is_mark(token)][:_WORDS],
        }

    def _stands_alone(self, mark: str) -> bool:
        """A bracket needs its partner, and a mark like the hyphen would make one word of two."""
        is_of_pair = mark[0] in BOTH_WAYS or unicodedata.category(mark[0]) in (*OPENING, *CLOSING)
        return not is_of_pair and (any(self.spacing(mark)) or not self.spacing("").before)

    def _chance(self, left: str, right: str) -> float:
        followers = self._followers.get(left)
        seen = followers[right] / self._counts[left] if followers else 0
        return (1 - _BACKING_OFF) * seen + _BACKING_OFF * (self._counts[right] + 1) / (
            self._total + 1
        )

    def fit(self, left: str, token: str, right: str) -> float:
        """How much likelier the sentence is with the token between those two than without, as a logarithm."""
        return log(
            self._chance(left, token) * self._chance(token, right) / self._chance(left, right)
        )

    def in_usual_case(self, token: str) -> str:
        """The same word as the corpus most often writes it."""
        return max(
            (token, token.lower(), token.capitalize(), token.upper()), key=self._counts.__getitem__
        )

    def _ends_sentences(self, token: str) -> bool:
        return is_mark(token) and 2 * self._followers[token][EDGE] > self._counts[token]

    def between(self, left: str, right: str, *, marks: bool, unlike: str = "") -> list[str]:
        """The marks, or the words, the best fit first. None differs from `unlike` only in its case.

        A mark that ends sentences may stand only at the end, and not after another. Anywhere else it would
        cut the sentence in two, and a parser may take both halves whatever was wrong with the whole.
        """
        may_end = right == EDGE and not self._ends_sentences(left)
        others = (
            token
            for token in self._common[marks]
            if token.casefold() != unlike.casefold()
            and (may_end or not self._ends_sentences(token))
        )
        return sorted(
            others, key=lambda token: -self._chance(left, token) * self._chance(token, right)
        )
