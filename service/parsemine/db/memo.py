"""Remembers, in one process, what was read and can never change."""

from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class Memo(Generic[K, V]):
    """Values by owner and key, for any thread. When it is full it starts again."""

    def __init__(self, size: int) -> None:
        self._size, self._held = size, 0
        self._by_owner: dict[Hashable, dict[K, V]] = {}

    def get(
        self, owner: Hashable, keys: Collection[K], read: Callable[[list[K]], Mapping[K, V]]
    ) -> dict[K, V]:
        """`read` gives a value for each key that it is asked for."""
        if self._held > self._size:
            self._by_owner, self._held = {}, 0
        known = self._by_owner.setdefault(owner, {})
        if missing := [key for key in keys if key not in known]:
            known.update(read(missing))
            self._held += len(missing)
        self._held += not known
        return {key: known[key] for key in keys}
