"""Divides a number of places among teams, so that one cannot take them all."""

from collections import Counter
from collections.abc import Hashable
from threading import Condition


class Shares:
    """A team gets another place only while it holds fewer than are free, and fewer than `most`.

    One team alone gets half, two get two thirds, and a place stays free for a newcomer.
    """

    def __init__(self, places: int, most: int | None = None) -> None:
        self._free, self._most = places, most or places
        self._held: Counter[Hashable] = Counter()
        self._changed = Condition()

    def take(self, team: Hashable, seconds: float | None = 0) -> bool:
        """Whether a place came free in that time. None waits for as long as it takes."""
        with self._changed:
            if not self._changed.wait_for(
                lambda: self._held[team] < min(self._free, self._most), seconds
            ):
                return False
            self._held[team] += 1
            self._free -= 1
            return True

    def give_back(self, team: Hashable) -> None:
        with self._changed:
            self._held[team] -= 1
            self._free += 1
            self._changed.notify_all()
