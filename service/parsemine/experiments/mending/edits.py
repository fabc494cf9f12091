"""A failure, an edit of its tokens, and the text that results."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from parsemine import source_code
from parsemine.adapters.inputs import CorpusSentence


class Splice(NamedTuple):
    """The tokens from `start` up to `end` give way to `token`, or to nothing."""

    start: int
    end: int
    token: str = ""


# One splice; or two, for a pair of brackets. They are in the order of the sentence.
Edit = tuple[Splice, ...]
UNCHANGED: Edit = ()
OPENING, CLOSING = ("Ps", "Pi"), ("Pe", "Pf")  # Unicode's categories of brackets and quotes
BOTH_WAYS = "\"'*_`"
WORD = 3  # the size of an edit of one word


def is_mark(token: str) -> bool:
    return not any(map(str.isalnum, token))


@dataclass(frozen=True, eq=False)
class FailedSentence:
    position: int  # in the run, from 1
    text: str
    tokens: list[str]
    given: CorpusSentence  # the corpus's input: this sentence, or the file that it is a piece of

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """Of its tokens, in characters."""
        return source_code.located(self.text, self.tokens, self.given.id or "")

    def size_of(self, edit: Edit) -> int:
        """Changing a word's case weighs 1, as does deleting a mark or a pair of marks.

        Putting in a mark weighs 2. Each word that goes or comes weighs 3.
        """
        start, end, token = edit[0]
        if end - start == 1 and token.casefold() == self.tokens[start].casefold():
            return 1
        removed = sum(1 if is_mark(old) else WORD for old in self.tokens[start:end])
        return max(removed, 0 if not token else 2 if is_mark(token) else WORD)


class Spacing(NamedTuple):
    """Whether a space goes before a token, and after it, as far as that token has a say."""

    before: bool = True
    after: bool = True


class Edited(NamedTuple):
    text: str
    tokens: list[str]
    removed: list[tuple[int, int]]  # characters of the failure's text
    added: list[tuple[int, int]]  # characters of this one


def applied(failure: FailedSentence, edit: Edit, spacing: Spacing) -> Edited:
    """`spacing` is that of the token which it puts in, or else that of words."""
    text, tokens = failure.text, list(failure.tokens)
    removed, added = [], []
    for start, end, token in reversed(edit):
        tokens[start:end] = [token] * bool(token)
        left = failure.spans[start - 1][1] if start else 0
        if start == end:
            first = last = left if start else failure.spans[0][0]
        else:
            removed.append(span := (failure.spans[start][0], failure.spans[end - 1][1]))
            first, last = span
        before, after = text[:first], text[last:]
        if not token:
            clings_to_next = is_mark(failure.tokens[end - 1]) and bool(after[:1].strip())
            text = (
                before + after
                if clings_to_next and before.endswith(" ")
                else _joined(before, after, " " * spacing.before)
            )
            continue
        if start == end or is_mark(token) != is_mark(failure.tokens[start]):
            needs_gap = [bool(side.strip()) for side in (before, after)]
            is_closing = is_mark(after[:1]) and not after[:1].isspace() and not is_mark(token)
            before = before.rstrip(" ") + " " * spacing.before if needs_gap[0] else before
            after = (
                " " * (spacing.after and not is_closing) + after.lstrip(" ")
                if needs_gap[1]
                else after
            )
        elif not is_mark(token):  # such as a word in place of the "n't" that clung to its verb
            before += " " * (spacing.before and before[-1:].isalnum())
            after = " " * (spacing.after and after[:1].isalnum()) + after
        text = before + token + after
        added.append((len(before), len(before) + len(token)))
    return Edited(text, tokens, removed[::-1], added)


def _joined(before: str, after: str, between_words: str) -> str:
    """The text on the two sides of a deletion. Indentation and line ends stay."""
    if not before.strip() or before.rstrip(" \t").endswith("\n"):
        return before + after.lstrip(" ")
    if before.endswith(" ") and (not after[:1].isalnum()):
        return before.rstrip(" ") + after
    return before + between_words * (before[-1].isalnum() and after[:1].isalnum()) + after
