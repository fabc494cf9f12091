"""Gives each text a number, so that two builds can be compared even if different teams store them.

A stored word, rule or type has an id that holds only within its team. Here equal texts get one number.
"""

from collections.abc import Callable, Iterable

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints

Spell = Callable[[Ints], Iterable[tuple[int, str, str]]]  # works like `SentenceSource.spell`


class Names:
    """The texts that have been numbered so far. The number 0 stands for no text, as the stored id 0 does."""

    def __init__(self) -> None:
        self.texts = [""]
        self.numbers = {"": 0}
        self._by_id = {0: (0, 0)}

    def of(self, text: str) -> int:
        if text not in self.numbers:
            self.numbers[text] = len(self.texts)
            self.texts.append(text)
        return self.numbers[text]

    def of_stored(self, spell: Spell, ids: Ints, *, fold_case: bool = False) -> Ints:
        """The number of each stored id's text. `spell` looks up the texts of the ids that are new here."""
        distinct = arrays.distinct(ids)
        if new := [word for word in distinct.tolist() if word not in self._by_id]:
            for word, text, folded in sorted(spell(np.array(new, np.int32))):
                self._by_id[word] = self.of(text), self.of(folded)
        numbers = np.array([self._by_id[word][fold_case] for word in distinct.tolist()], np.int32)
        return numbers[distinct.searchsorted(ids)]
