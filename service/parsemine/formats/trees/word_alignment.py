"""Pairs the words of two files that have one text, however each splits it into words and sentences.

The rules are those of the CoNLL 2018 shared task, which UD's scorer follows. Two words are a pair if they
cover the same letters. Around a token of several words, such as French "du", they pair by their forms.
Both files are read as streams.
"""

import re
from collections import deque
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple
from unicodedata import normalize

from parsemine.errors import InputError, printable, quoted
from parsemine.formats.decoding.text import Text
from parsemine.formats.record import Record

_SPACES = re.compile("[ \xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")  # Unicode's category Zs
# Pairing by forms takes quadratic time. Real tokens have a handful of words.
_MOST_TANGLED_WORDS = 100


@dataclass(eq=False)
class ConlluSentence:
    file: Text
    record: Record
    ranges: Container[
        int
    ] = ()  # the first word of each range. One over a single word counts as shared too.
    start: int = 0  # in the letters of its whole stream
    letters: str = ""


class PlacedWord(NamedTuple):
    sentence: ConlluSentence
    number: int  # its ID
    form: str
    start: int  # the letters of its token
    end: int
    shares_token: bool


Pair = tuple[PlacedWord | None, PlacedWord | None]  # the gold word, and the parser's


def _letters(form: str) -> str:
    # Decomposed, a text has the same letters wherever it is split.
    return form.replace(" ", "") if form.isascii() else normalize("NFD", _SPACES.sub("", form))


def aligned(gold: Iterable[ConlluSentence], parsed: Iterable[ConlluSentence]) -> Iterator[Pair]:
    """Every word of both, in order, with its partner or None. Raises InputError where the texts part."""
    check = _SameText()
    right, given = _Cursor(check.words(0, gold)), _Cursor(check.words(1, parsed))
    while right.word and given.word:
        if right.word.shares_token or given.word.shares_token:
            yield from _around_shared_token(right, given)
        elif (right.word.start, right.word.end) == (given.word.start, given.word.end):
            yield right.take(), given.take()
        elif right.word.start <= given.word.start:
            yield right.take(), None
        else:
            yield None, given.take()
    while right.word:
        yield right.take(), None
    while given.word:
        yield None, given.take()


class _Cursor:
    def __init__(self, words: Iterator[PlacedWord]) -> None:
        self._words = words
        self.word = next(words, None)

    def take(self) -> PlacedWord:
        taken, self.word = self.word, next(self._words, None)
        assert taken
        return taken

    def is_before(self, end: int) -> bool:
        word = self.word
        return word is not None and (word.start < end if word.shares_token else word.end <= end)


def _around_shared_token(right: _Cursor, given: _Cursor) -> Iterator[Pair]:
    """Takes the shortest stretch out of which no token of several words reaches."""
    assert right.word and given.word
    end = right.word.end if right.word.shares_token else given.word.end
    if not given.word.shares_token and given.word.start < right.word.start:
        yield None, given.take()
    elif not right.word.shares_token and right.word.start < given.word.start:
        yield right.take(), None

    stretches: tuple[list[PlacedWord], list[PlacedWord]] = [], []
    while right.is_before(end) or given.is_before(end):
        is_gold_next = right.word and (not given.word or right.word.start <= given.word.start)
        word = (right if is_gold_next else given).take()
        stretch = stretches[not is_gold_next]
        stretch.append(word)
        end = max(end, word.end) if word.shares_token else end
        if len(stretch) > _MOST_TANGLED_WORDS:
            limit = f"{_MOST_TANGLED_WORDS} words in tokens of several words that overlap"
            raise word.sentence.file.too_large(word.sentence.record.line, limit)
    yield from _by_forms(*stretches)


def _by_forms(gold: list[PlacedWord], parsed: list[PlacedWord]) -> Iterator[Pair]:
    """By a longest common subsequence."""
    ours, theirs = ([_letters(word.form).lower() for word in words] for words in (gold, parsed))
    # common[i][j] is its length for ours[i:] and theirs[j:].
    common = [[0] * (len(theirs) + 1) for _ in range(len(ours) + 1)]
    for i in reversed(range(len(ours))):
        for j in reversed(range(len(theirs))):
            paired = common[i + 1][j + 1] + (ours[i] == theirs[j])
            common[i][j] = max(paired, common[i + 1][j], common[i][j + 1])
    i = j = 0
    while i < len(ours) or j < len(theirs):
        if i < len(ours) and j < len(theirs) and ours[i] == theirs[j]:
            yield gold[i], parsed[j]
            i, j = i + 1, j + 1
        elif i < len(ours) and common[i][j] == common[i + 1][j]:
            yield gold[i], None
            i += 1
        else:
            yield None, parsed[j]
            j += 1


class _SameText:
    """Compares the two streams as they are read. Side 0 is the gold one."""

    def __init__(self) -> None:
        self._ahead: tuple[deque[ConlluSentence], deque[ConlluSentence]] = deque(), deque()
        self._last: list[ConlluSentence | None] = [None, None]
        self._has_ended = [False, False]
        self._agreed = 0  # letters

    def words(self, side: int, sentences: Iterable[ConlluSentence]) -> Iterator[PlacedWord]:
        start = 0
        for sentence in sentences:
            tokens = list(map(_letters, sentence.record.tokens or ()))
            if not all(tokens):
                cause = f"token {tokens.index('') + 1} of this sentence is blank"
                raise sentence.file.source.error(sentence.record.line, cause)
            sentence.start, sentence.letters = start, "".join(tokens)
            self._ahead[side].append(sentence)
            self._last[side] = sentence
            self._compare()
            edges = list(accumulate(map(len, tokens), initial=start))
            words, start = sentence.record.all_words(), edges[-1]
            for number, word in enumerate(words, 1):
                shares_token = (
                    (number > 1 and words[number - 2].start == word.start)
                    or (number < len(words) and words[number].start == word.start)
                    or number in sentence.ranges
                    or _letters(word.form)
                    != tokens[word.start]  # all that stored trees show of a range
                )
                yield PlacedWord(
                    sentence, number, word.form, edges[word.start], edges[word.end], shares_token
                )
        self._has_ended[side] = True
        self._compare()

    def _compare(self) -> None:
        while all(self._ahead):
            gold, parsed = (
                waiting[0].letters[self._agreed - waiting[0].start :] for waiting in self._ahead
            )
            size = min(len(gold), len(parsed))
            if gold[:size] != parsed[:size]:
                self._agreed += next(at for at in range(size) if gold[at] != parsed[at])
                raise self._difference()
            self._agreed += size
            for ahead, rest in zip(self._ahead, (gold, parsed), strict=True):
                if len(rest) == size:
                    ahead.popleft()
        if any(self._ahead[side] and self._has_ended[1 - side] for side in (0, 1)):
            raise self._difference()

    def _difference(self) -> InputError:
        gold, parsed = (ahead[0] if ahead else None for ahead in self._ahead)
        advice = "a parser's output must have the text of its gold trees, in their order"
        right = gold or self._last[0]
        assert right  # a file with no sentence is refused before
        where = printable(right.file.source.name)
        if right.file.source.format:  # they are an earlier run's, so their lines say nothing
            advice += "; if those have changed, send them with --gold"
        else:
            where += f":{right.record.line}"
        if right.record.id:
            where += f" (sentence {quoted(right.record.id, 120)})"

        expected = f"{where} has {self._token_in(gold)}" if gold else f"the gold ends after {where}"
        place = parsed or self._last[1]
        assert place
        given = f"has {self._token_in(parsed)}" if parsed else "ends after this sentence"
        return place.file.source.error(place.record.line, f"{given}, but {expected}; {advice}")

    def _token_in(self, sentence: ConlluSentence) -> str:
        tokens = sentence.record.tokens or []
        ends = accumulate(len(_letters(token)) for token in tokens)
        place = sum(sentence.start + end <= self._agreed for end in ends)
        return f"{quoted(tokens[place])} as token {place + 1}"
