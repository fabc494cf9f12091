"""N-gram expansion (de Kok, Ma and van Noord 2009), level by level.

A gram grows by one unit while its R exceeds both that of its prefix and that of its tail (all but its
first unit), times 1 + exp(-its failed occurrences). The longest that a position of a failed sentence
reaches is its one occurrence. |O_g| is the positions that chose g, plus g's count in the parsed sentences.

A shape has a leading 1 and then a bit for each unit, set where that is a tag. A tag's id is negated.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints, Ragged
from parsemine.db import bulk
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.counting.bags import Occurrences, keys
from parsemine_worker.mining.counting.ratios import Ratios
from parsemine_worker.mining.counting.units import Chunk, SpooledCorpus

_LONGEST = 24
_WORD = 0b10

T = TypeVar("T")


@dataclass(frozen=True)
class _Grams:
    """Of one length, in one chunk."""

    length: int
    places: Ints
    shapes: Ints
    is_chosen: Flags  # a failed position has grown to it

    def take(self, rows: Ints | Flags) -> "_Grams":
        return _Grams(self.length, self.places[rows], self.shapes[rows], self.is_chosen[rows])


@dataclass(frozen=True)
class _Text:
    chunk: Chunk
    failed_sentences: Flags

    @cached_property
    def sentences(self) -> Ints:
        return self.chunk.units.owners() + np.int32(self.chunk.first)

    @cached_property
    def failed(self) -> Flags:
        return self.failed_sentences[self.sentences]

    def singles(self, *, with_tags: bool) -> _Grams:
        count = len(self.sentences)
        empty = _Grams(0, np.arange(count, dtype=np.int32), np.ones(count, np.int32), self.failed)
        return self.longer(empty, with_tags=with_tags)

    def longer(self, grams: _Grams, *, with_tags: bool = True) -> _Grams:
        """Each with the next word, and with that word's tag."""
        units = self.chunk.units
        ends = np.repeat(units.starts + units.lengths, units.lengths)
        rows = np.flatnonzero(grams.places + grams.length < ends[grams.places])
        tagged = rows[:0]
        if with_tags and self.chunk.tags is not None:
            tagged = rows[self.chunk.tags[grams.places[rows] + grams.length] > 0]
        both = grams.take(np.append(rows, tagged))
        shapes = 2 * both.shapes + (np.arange(len(both.shapes)) >= len(rows))
        return replace(both, length=grams.length + 1, shapes=shapes)

    def units(self, grams: _Grams) -> Ints:
        places = grams.places[:, None] + np.arange(grams.length)
        words: Ints = self.chunk.units.values[places]
        if self.chunk.tags is None:
            return words
        is_tag = grams.shapes[:, None] >> np.arange(grams.length)[::-1] & 1
        return np.where(is_tag, -self.chunk.tags[places], words)


class Expansion:
    """Expands when it is made. At each level, `growing` are the grams that may grow further, wherever
    they stand. `trailing` are all places of the grams whose R is needed to decide that."""

    counts_every_gram = False

    def __init__(self, work: Workspace, corpus: SpooledCorpus) -> None:
        self.corpus, self.longest = corpus, 1
        self._work, self._spool = work, corpus.spool
        self._sizes: Counter[int] = Counter()
        growing, tails = int(corpus.lengths.sum()), arrays.NONE
        prefixes = trailing = self._measured(growing, lambda text: text.singles(with_tags=True))
        while growing and self.longest < _LONGEST:
            self.longest += 1
            if self.longest > 2:
                trailing = self._measured(self._trail(tails), self._trailing)
            candidates = self._measured(growing, self._candidates)
            growing, tails = self._grow(candidates, prefixes, trailing)
            prefixes = candidates

    def size(self, length: int) -> int:
        return self._sizes[length]

    def occurrences(self, length: int) -> Iterator[Occurrences]:
        for text in self._texts():
            grams = self._grown(text, length)
            chosen = self._choices(text)[grams.places] == grams.shapes
            grams = grams.take(chosen | ~text.failed[grams.places])
            yield Occurrences(text.sentences[grams.places], text.units(grams), None)

    def store_choices(self) -> None:
        """Fill the table `choices` with each failed position's shape, which the rates do not tell."""
        self._work.run("mining/naming/create_choices")
        for text in self._texts():
            failed_sentences, units = arrays.distinct(text.sentences[text.failed]), text.chunk.units
            shapes = Ragged(units.lengths, self._choices(text)).take(
                failed_sentences - text.chunk.first
            )
            fields = {
                "position": bulk.int_fields(self.corpus.selection.positions[failed_sentences]),
                "shapes": bulk.array_fields(shapes),
            }
            with self._work.tables.ready() as connection:
                bulk.copy_fields(connection, "choices", fields)

    def _texts(self) -> Iterator[_Text]:
        return (_Text(chunk, self.corpus.selection.failed) for chunk in self.corpus.chunks())

    def _each(self, step: Callable[[_Text], T]) -> list[T]:
        return list(self._work.map(step, self._texts()))

    def _put(self, what: str, text: _Text, grams: _Grams) -> None:
        self._spool.put((self, what, text.chunk.first, grams.length), grams)

    def _get(self, what: str, text: _Text, length: int) -> _Grams:
        if length == 1:
            return text.singles(with_tags=what == "trailing")
        grams: _Grams = self._spool.one((self, what, text.chunk.first, length))
        return grams

    def _grown(self, text: _Text, length: int) -> _Grams:
        return self._get("grown", text, length)

    def _candidates(self, text: _Text) -> _Grams:
        return text.longer(self._get("growing", text, self.longest - 1))

    def _trailing(self, text: _Text) -> _Grams:
        return self._get("trailing", text, self.longest - 1)

    def _trail(self, tails: Ints) -> int:
        """Lengthen the tails of the growing grams, wherever they stand. Returns how many there are."""
        wanted = arrays.Index(tails)

        def step(text: _Text) -> int:
            grams = self._get("trailing", text, self.longest - 2)
            longer = text.longer(grams.take(wanted.matches(keys(text.units(grams)))[0]))
            self._put("trailing", text, longer)
            return len(longer.places)

        return sum(self._each(step))

    def _measured(self, size: int, find: Callable[[_Text], _Grams]) -> Ratios:
        ratios = Ratios(self._spool, size)

        def step(text: _Text) -> None:
            grams = find(text)
            ratios.add(text.chunk.first, keys(text.units(grams)), text.failed[grams.places])

        self._each(step)
        ratios.sum_up(self._work)
        return ratios

    def _grow(self, candidates: Ratios, prefixes: Ratios, trailing: Ratios) -> tuple[int, Ints]:
        """Returns how many grams may grow further, and the keys of their tails."""

        def step(text: _Text) -> tuple[int, int, Ints]:
            grams, chunk = self._candidates(text), text.chunk.first
            units = text.units(grams)
            tails = keys(units[:, 1:])
            ratio, failed = candidates.table(chunk).of(keys(units))
            shorter = prefixes.table(chunk).of(keys(units[:, :-1])), trailing.table(chunk).of(tails)
            rival = np.maximum(shorter[0][0], shorter[1][0])
            grows = ratio > rival * (1 + np.exp(-np.minimum(failed, 700)))
            grown = _one_choice(grams.take(grows), len(text.sentences))
            may_grow = ratio[grows] < 1  # none can grow past R = 1
            self._put("grown", text, grown)
            self._put("growing", text, grown.take(may_grow))
            return len(may_grow), int(may_grow.sum()), arrays.distinct(tails[grows][may_grow])

        grown, growing, tails = zip(*self._each(step), strict=True)
        self._sizes[self.longest] = sum(grown)
        return sum(growing), arrays.distinct(np.concatenate(tails))

    def _choices(self, text: _Text) -> Ints:
        shapes = np.full(len(text.sentences), _WORD, np.int32)
        for length in range(2, self.longest + 1):
            grams = self._grown(text, length)
            shapes[grams.places[grams.is_chosen]] = grams.shapes[grams.is_chosen]
        return shapes


def _one_choice(grown: _Grams, places: int) -> _Grams:
    """Where both a word and its tag would do, a position takes the tag, which says more."""
    is_tag = grown.shapes & 1 == 1
    took_tag = np.zeros(places, bool)
    took_tag[grown.places[grown.is_chosen & is_tag]] = True
    return replace(grown, is_chosen=grown.is_chosen & (is_tag | ~took_tag[grown.places]))
