"""What rules, review and export need of a treebank, whichever kind of trees it has."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from parsemine.schemas.treebanks import CellChange, DependencyWord

Pattern = Sequence[Any]  # one side of a rule, as JSON stores it
Site = Sequence[int]  # where it matches in a tree: a node's number, or a fragment's words
Use = tuple[Site, Pattern, Pattern]  # a site, and the source and target of a rule


class Unsafe(Exception):
    """Why a rule is not applied at a site, in words that follow "it would"."""


@dataclass
class SiteView:
    """A site, as `Place` and `Application` show it."""

    offset: int  # in the tree's text
    words: list[str]
    marked: list[int]
    tree: str
    sentence_id: str | None = None
    arcs: list[DependencyWord] = field(default_factory=list)


class TreebankKind(Protocol):
    def width(self, pattern: Pattern) -> int:
        """How many numbers a site of this pattern has."""

    def notation(self, pattern: Pattern) -> str: ...

    def view(self, text: str, site: Site) -> SiteView: ...

    def preview(self, text: str, use: Use) -> tuple[str, list[CellChange]]:
        """What takes the place of `SiteView.tree`. Raises `Unsafe`."""

    def corrected(self, text: str, uses: Sequence[Use]) -> str:
        """A tree's text after each use that is safe, and overlaps none before it."""
