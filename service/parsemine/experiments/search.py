"""Finds a small subset of some items that still fails, after Zeller's delta debugging. It knows no domain."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)
# True if a subset fails, False if it passes, and None if it cannot be tried, as when it does not build.
Outcome = bool | None
_TRIED_ALONE = 2
_MOST_IN_PAIRS = 6


class _OutOfTries(Exception):
    pass


def minimize(
    items: Sequence[T],
    still_fails: Callable[[frozenset[T]], Outcome],
    needs: Callable[[frozenset[T]], frozenset[T]] = frozenset,
    most_tries: int | None = None,
) -> list[T]:
    """All the items together must fail, and none at all must pass. The likeliest come first.

    `needs` gives a subset together with the items that it probably cannot be tried without. After
    `most_tries`, the result is the smallest failing subset seen. It keeps the order of the items.
    """
    search = _Search(items, still_fails, needs, most_tries)
    try:
        found = search.run()
    except _OutOfTries:
        found = min((subset for subset, fails in search.seen.items() if fails), key=len)
    return [item for item in items if item in found]


class _Search(Generic[T]):
    def __init__(
        self,
        items: Sequence[T],
        still_fails: Callable[[frozenset[T]], Outcome],
        needs: Callable[[frozenset[T]], frozenset[T]],
        most_tries: int | None,
    ) -> None:
        self._items, self._all = list(items), frozenset(items)
        self._still_fails, self._needs, self._tries_left = still_fails, needs, most_tries
        self.seen: dict[frozenset[T], Outcome] = {self._all: True, frozenset(): False}

    def _fails(self, subset: frozenset[T]) -> Outcome:
        if subset not in self.seen:
            if self._tries_left == 0:
                raise _OutOfTries
            self._tries_left = self._tries_left and self._tries_left - 1
            self.seen[subset] = self._still_fails(subset)
        return self.seen[subset]

    def _completed(self, items: Sequence[T]) -> frozenset[T]:
        return self._needs(frozenset(items)) & self._all

    def run(self) -> frozenset[T]:
        """Most often one of the first items fails alone. Otherwise the last item of the shortest failing
        prefix is needed. It is kept, and the search goes on before it, until the kept items fail alone."""
        alone = ([item] for item in self._items[:_TRIED_ALONE])
        kept: list[T] = next((first for first in alone if self._fails(self._completed(first))), [])
        rest = self._items
        while not self._fails(self._completed(kept)):
            length = self._shortest_prefix(kept, rest)
            kept, rest = [*kept, rest[length - 1]], rest[: length - 1]
        found = self._completed(kept)
        # A kept item may fail only through what it needs, or may only have been needed to try a subset.
        is_doubtful = found != set(kept) or None in self.seen.values()
        return self._pruned(found) if is_doubtful else found

    def _shortest_prefix(self, kept: list[T], rest: list[T]) -> int:
        """It doubles the length until a prefix fails, and then halves the gap."""
        short, long, length = 0, len(rest), 1
        while short + 1 < long:
            if self._fails(self._completed(kept + rest[:length])):
                long = length
            else:
                short = length
            length = min(2 * short or 1, (short + long) // 2 if long < len(rest) else long - 1)
        return long

    def _pruned(self, found: frozenset[T]) -> frozenset[T]:
        while smaller := next(filter(self._fails, self._smaller(found)), None):
            found = smaller
        return found

    def _smaller(self, found: frozenset[T]) -> Iterator[frozenset[T]]:
        """Without each item, first those that no other needs. Items that cannot go alone may go together."""
        items = [item for item in reversed(self._items) if item in found]
        items.sort(key=lambda item: item in self._needs(found - {item}))
        yield from (found - {item} for item in items)
        tangled = [item for item in items if self._fails(found - {item}) is None]
        yield found - set(tangled) if tangled else frozenset()
        if len(tangled) <= _MOST_IN_PAIRS:
            yield from (found - set(pair) for pair in combinations(tangled, 2))
