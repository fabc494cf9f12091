"""`SentenceSource`, from which the method reads words and parses. They are too many to pass in at once."""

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
    """Reads sentences and parses by their ids.

    Tokens, tags, rules and types are all *words*, and are given as ids. The id 0 stands for no word. A
    column has a row for each sentence or parse that was asked for. The row is empty if there is no data.
    """

    def sentences(self, ids: Ints, *columns: str) -> dict[str, Ragged]:
        """Reads the named columns, out of "tokens", "tags", "lemmas", "forms" and "starts".

        Tags, lemmas and forms have one entry for each token, unless "starts" gives the token of each entry.
        """

    def parses(self, ids: Ints) -> dict[str, Ragged]:
        """Reads all columns of these parses.

        "rules", "starts" and "ends" have an entry for each rule, and "types" has one for each token.
        "length" has a single entry: the number of tokens that the parse was made for.
        """

    def spell(self, ids: Ints, like: Spellings | None = None) -> Iterable[Word]:
        """The texts of these words, in any order. Words that do not match `like` may be left out."""

    def highest_word(self) -> int:
        """No token has a higher id."""

    def map(self, step: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
        """Like the built-in `map`, but several steps may be under way at once."""

    def scratch(self) -> AbstractContextManager[Scratch]: ...
