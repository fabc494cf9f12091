"""Lists the productions that may match some wanted pieces, without building the trees of all cases.

A piece may cut a name short, but always keeps the name's *stem*, such as NP of NP_sg. That gives two quick
filters. A case can have a piece only if the case has every stem of the piece. A production can match a
piece only if each name in the production has one of the piece's stems.

Both filters use masks of 64 bits, in which each piece has a bit. With more than 64 pieces, some share a
bit. That lets more productions through, but never loses one.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from parsemine.arrays import Flags, Ints, Ragged
from parsemine_worker.explaining.findings.candidates import pieces
from parsemine_worker.explaining.findings.inputs import layers, trees
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.layers import Layer

Masks = NDArray[np.uint64]

_BITS = 64
_ALL = (1 << _BITS) - 1
# A case is tested for this many of a piece's stems. Few pieces have more.
_TESTED_STEMS = 3


class WantedProductions:
    def __init__(self, corpus: SentenceSource, wanted: Iterable[str]) -> None:
        self._corpus = corpus
        # Masks by stem. Mask 0 has the pieces that contain the stem at all. Mask n has the pieces whose nth
        # stem it is; a piece with too few stems repeats them.
        self._by_stem: defaultdict[str, list[int]] = defaultdict(lambda: [0] * (1 + _TESTED_STEMS))
        self._by_symbol: dict[int, list[int]] = {}
        self._without_stems = 0
        for number, piece in enumerate(wanted):
            bit, stems = 1 << number % _BITS, pieces.stems(piece)
            self._without_stems |= 0 if stems else bit
            for stem in stems:
                self._by_stem[stem][0] |= bit
            for place, stem in enumerate((stems * _TESTED_STEMS)[:_TESTED_STEMS], 1):
                self._by_stem[stem][place] |= bit

    def layer(self, given: dict[str, Layer]) -> Layer:
        """The layer of productions, built from the given layers of tokens, rules and types."""
        rules, types, tokens = (given[name] for name in ("rules", "types", "tokens"))
        assert rules.starts is not None and rules.stops is not None
        may_have = self._may_have(rules.words, types.words, tokens.words)
        of_rules = np.repeat(may_have, rules.words.lengths)
        nodes = trees.nest(
            rules.words.only(may_have),
            rules.starts[of_rules],
            rules.stops[of_rules],
            types.words.only(may_have),
            tokens.words.only(may_have),
        )
        (masks,) = self._masks(nodes.symbols, [0])
        return layers.of_productions(self._corpus, nodes, masks)

    def _may_have(self, rules: Ragged, types: Ragged, tokens: Ragged) -> Flags:
        """Which cases have all the tested stems of some wanted piece. The shape is (cases,)."""
        has_rules, places = rules.lengths > 0, list(range(1, _TESTED_STEMS + 1))
        leaves = trees.leaf_symbols(types.only(has_rules), tokens.only(has_rules))
        in_case = np.zeros((_TESTED_STEMS, len(has_rules)), np.uint64)
        for symbols in trees.rule_symbols(rules), leaves:
            rows = np.flatnonzero(symbols.lengths)
            masks = self._masks(symbols.values, places)
            in_case[:, rows] |= np.bitwise_or.reduceat(masks, symbols.starts[rows], axis=1)
        has_all = np.bitwise_and.reduce(in_case) | np.uint64(self._without_stems)
        may_have: Flags = has_rules & (has_all != 0)
        return may_have

    def _masks(self, symbols: Ints, places: list[int]) -> Masks:
        """The masks of each symbol. `places` says which, as in `_by_stem`. The shape is (places, symbols)."""
        lowest = symbols.min(initial=0)  # a corpus may give words negative ids
        is_present = np.zeros(symbols.max(initial=0) - lowest + 1, bool)
        is_present[offsets := symbols - lowest] = True
        present = np.flatnonzero(is_present)
        distinct = (present + lowest).tolist()
        if new := [symbol for symbol in distinct if symbol not in self._by_symbol]:
            for symbol, spelling in trees.spelled(self._corpus, np.array(new)).items():
                self._by_symbol[symbol] = self._of_name(spelling.name)
        rows = np.empty(len(is_present), np.int32)
        rows[present] = np.arange(len(present))
        table = np.array([self._by_symbol[symbol] for symbol in distinct], np.uint64)
        by_place = table.reshape(-1, 1 + _TESTED_STEMS).T[places]
        masks: Masks = by_place.take(rows.take(offsets), axis=1)
        return masks

    def _of_name(self, name: str) -> list[int]:
        masks = [0] * (1 + _TESTED_STEMS)
        for stem in filter(self._by_stem.__contains__, pieces.stems(name)):
            masks = [mask | more for mask, more in zip(masks, self._by_stem[stem], strict=True)]
        # Cut short, this name has no stem, so any piece may match it.
        if not pieces.stems(pieces.cut(name, 1)):
            masks[0] = _ALL
        return masks
