"""Numbers texts, so that two builds can be compared whichever teams store their words."""

from collections.abc import Callable, Iterable

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints

Spell = Callable[[Ints], Iterable[tuple[int, str, str]]]  # as `SentenceSource.spell`


class Names:
    """The number 0 stands for none, as the stored id 0 does."""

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
        distinct = arrays.distinct(ids)
        if new := [word for word in distinct.tolist() if word not in self._by_id]:
            for word, text, folded in sorted(spell(np.array(new, np.int32))):
                self._by_id[word] = self.of(text), self.of(folded)
        numbers = np.array([self._by_id[word][fold_case] for word in distinct.tolist()], np.int32)
        return numbers[distinct.searchsorted(ids)]
