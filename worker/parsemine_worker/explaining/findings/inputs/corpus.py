"""Where the method gets words and parses from. They are too many to be passed in at once."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from parsemine.arrays import Ints, Ragged

A = TypeVar("A")
B = TypeVar("B")
Word = tuple[int, str, str]  # its id, its text, and its text without case


@dataclass(frozen=True)
class Spellings:
    """The tokens that a search cares for, so that a corpus can leave out the others."""

    words: list[str]
    any_case: list[str]
    endings: list[str]


class Scratch(Protocol):
    """Lists of values by key, kept out of memory."""

    def put(self, key: Hashable, value: object) -> None: ...

    def all(self, key: Hashable) -> Iterator[Any]: ...


class SentenceSource(Protocol):
    """Tokens, tags, rules and types are all *words*, and go by their ids. The id 0 stands for none.

    A column has a row for each id that was asked for, which is empty where there is nothing.
    """

    def sentences(self, ids: Ints, *columns: str) -> dict[str, Ragged]:
        """Of the columns "tokens", "tags", "lemmas", "forms" and "starts".

        Tags, lemmas and forms have an entry a token, unless "starts" gives the token of each entry.
        """

    def parses(self, ids: Ints) -> dict[str, Ragged]:
        """The columns "rules", "starts" and "ends", with an entry a rule; "types", with an entry a
        token; and "length", whose one entry is the number of tokens that the parse was made for."""

    def spell(self, ids: Ints, like: Spellings | None = None) -> Iterable[Word]:
        """These words, in any order. Those that are not `like` the spellings may be left out."""

    def highest_word(self) -> int:
        """No token has a higher id."""

    def map(self, step: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
        """Like the built-in `map`, but several steps may be under way at once."""

    def scratch(self) -> AbstractContextManager[Scratch]: ...
