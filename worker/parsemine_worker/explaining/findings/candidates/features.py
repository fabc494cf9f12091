"""Turns the words of layers into features: atoms at the tokens of cases."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine_worker.explaining.findings.candidates.atoms import (
    AT_END,
    KINDS,
    SPANNING,
    AtomName,
    atoms_of,
)
from parsemine_worker.explaining.findings.candidates.pieces import pieces
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource, Spellings, Word
from parsemine_worker.explaining.findings.inputs.hashing import hash_texts
from parsemine_worker.explaining.findings.inputs.layers import EDGES, NOWHERE, Layer

# How many slots stay free on either side of a case (see `Features.slots`): one for its edge, two for a
# partner that is looked for beyond the sentence, and one to spare.
_MARGIN = 4
# If the cases have more than this many tokens for each distinct word of the corpus, it is quicker to spell
# every word once than to look for new words in each chunk.
_TOKENS_A_WORD = 10
_KIND_NUMBERS = {kind: number for number, kind in enumerate(KINDS)}
_VOCABULARY_PARTS = 4  # enough to keep the corpus's connections busy


@dataclass(frozen=True)
class Features:
    """Each array has the shape (features,)."""

    atoms: Ints  # numbers in an `AtomTable`
    rows: Ints  # among the cases that were read together
    places: Ints  # the first token, from 0; or NOWHERE
    widths: Ints  # in tokens

    def take(self, wanted: Ints | Flags) -> "Features":
        return Features(
            self.atoms[wanted], self.rows[wanted], self.places[wanted], self.widths[wanted]
        )

    def placed(self) -> "Features":
        return self.take(self.places != NOWHERE)

    def slots(self, lengths: Ints) -> Ints:
        """Each feature's *slot*: one number for its case and its token.

        It is the token's index when the cases, of these lengths, are laid end to end with margins between
        them. The margins keep a look at a neighbouring slot from reaching into the next case.
        """
        first_slots = np.cumsum(lengths + 2 * _MARGIN) - lengths - _MARGIN
        slots: Ints = first_slots[self.rows] + self.places
        return slots


def slot_count(lengths: Ints) -> int:
    return int((lengths + 2 * _MARGIN).sum())


@dataclass(frozen=True)
class _Meanings:
    """Which words of one layer stand for which atoms. Both arrays have the shape (pairs,)."""

    words: Ints
    atoms: Ints
    index: arrays.Index  # of the words


class AtomTable:
    """Numbers atoms from 0, and learns which words stand for them as the words turn up."""

    def __init__(
        self,
        corpus: SentenceSource,
        only: Iterable[AtomName] | None = None,
        *,
        has_endings: bool = True,
    ) -> None:
        """With `only`, the table holds just those atoms, and ignores every other."""
        self._corpus, self._unwanted_kind = corpus, None if has_endings else "ending"
        self.numbers = {name: number for number, name in enumerate(dict.fromkeys(only or ()))}
        self._is_closed = only is not None
        self._knows_all_tokens = False
        self._kinds = bytearray()  # each atom's kind; `of_kind` extends it when needed
        self._flags_by_kinds: dict[tuple[str, ...], Flags] = {}
        self._meanings: dict[str, _Meanings] = {}
        # The ids of the words seen so far, by layer and by sign, since a corpus may give words negative
        # ids.
        self._seen: defaultdict[tuple[str, int], arrays.IdSet] = defaultdict(arrays.IdSet)

    def of_kind(self, *kinds: str) -> Flags:
        """Which atoms are of these kinds. The shape is (atoms,)."""
        flags = self._flags_by_kinds.get(kinds)
        if flags is None or len(flags) < len(self.numbers):
            new = islice(self.numbers, len(self._kinds), None)
            self._kinds.extend(_KIND_NUMBERS[kind] for kind, _ in new)
            flags = np.isin(list(KINDS), kinds).take(np.array(self._kinds, np.uint8))
            self._flags_by_kinds[kinds] = flags
        return flags

    def hashes(self, atoms: Ints) -> Ints:
        """A hash of each atom's kind and name. Unlike its number, it is the same in any order of cases."""
        names = list(self.numbers)
        return hash_texts([":".join(names[atom]) for atom in atoms.tolist()])

    def learn_all_tokens_if_quicker(self, token_count: int) -> None:
        highest = self._corpus.highest_word()
        if token_count > _TOKENS_A_WORD * highest:
            parts = np.array_split(np.arange(highest, dtype=np.int32) + 1, _VOCABULARY_PARTS)
            for words in self._corpus.map(lambda ids: self._spell("tokens", ids), parts):
                self._learn("tokens", words)
            self._knows_all_tokens = True

    def features(self, layers: dict[str, Layer]) -> Features:
        parts = [self._of_layer(name, layer) for name, layer in layers.items()]
        return Features(
            *(np.concatenate(column, dtype=np.int32) for column in zip(*parts, strict=True))
        )

    def _of_layer(self, name: str, layer: Layer) -> tuple[Ints, Ints, Ints, Ints]:
        if layer.productions is not None:
            self._meanings.pop(name, None)  # each chunk numbers its productions anew
            named = (
                [("production", piece) for piece in pieces(production)]
                for production in layer.productions
            )
            self._note(name, enumerate(named))
        elif not (name == "tokens" and self._knows_all_tokens):
            self._learn(name, self._spell(name, self._new_words(name, layer.words.values)))
        meanings = self._meanings[name]
        entries, pairs = meanings.index.matches(layer.words.values)
        atoms, (rows, places) = meanings.atoms[pairs], layer.places(entries)
        if layer.stops is None:
            return atoms, rows, places, np.ones(len(atoms), np.int32)
        stops = layer.stops[entries]
        widths = np.where(self.of_kind(*SPANNING)[atoms], stops - places, 1)
        is_at_end = self.of_kind(*AT_END)[atoms] & (places != NOWHERE)
        return atoms, rows, np.where(is_at_end, stops - 1, places), widths

    def _new_words(self, layer: str, words: Ints) -> Ints:
        new = []
        for sign in [1, -1] if words.min(initial=0) < 0 else [1]:
            unseen = arrays.distinct(self._seen[layer, sign].add((sign * words).clip(0)))
            new.append(sign * unseen[unseen > 0])
        return np.concatenate(new)

    def _spell(self, layer: str, ids: Ints) -> Iterable[Word]:
        if layer == "edges":
            return [(word, EDGES[word], "") for word in ids.tolist()]
        if not (self._is_closed and layer == "tokens"):
            return self._corpus.spell(ids)
        like = Spellings(self._names("word"), self._names("any_case"), self._names("ending"))
        return self._corpus.spell(ids, like)

    def _names(self, wanted_kind: str) -> list[str]:
        return [name for kind, name in self.numbers if kind == wanted_kind]

    def _learn(self, layer: str, spelled: Iterable[Word]) -> None:
        loose = self._is_closed
        named = (
            (word, atoms_of(layer, text, folded, loose=loose)) for word, text, folded in spelled
        )
        self._note(layer, named)

    def _note(self, layer: str, atoms_by_word: Iterable[tuple[int, list[AtomName]]]) -> None:
        numbers, words, atoms = self.numbers, [], []
        for word, names in atoms_by_word:
            for name in names:
                if name in numbers or not (self._is_closed or name[0] == self._unwanted_kind):
                    words.append(word)
                    atoms.append(numbers.setdefault(name, len(numbers)))
        known = self._meanings.get(layer)
        if words or not known:
            all_words = np.append(known.words if known else arrays.NONE, np.array(words, np.int32))
            all_atoms = np.append(known.atoms if known else arrays.NONE, np.array(atoms, np.int32))
            self._meanings[layer] = _Meanings(all_words, all_atoms, arrays.Index(all_words))
