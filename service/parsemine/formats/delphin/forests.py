"""The packed forests in a profile's `edge` table, as ACE's `--full-forest` writes them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from parsemine.formats.delphin.tsdb_items import unescaped
from parsemine.formats.record import Parse, RuleSpan, with_known_root

COLUMNS = "parse-id e-id e-label e-type e-daughters"
_TOKEN, _ENTRY, _ROOT = "0", "1", "4"  # values of `e-type`; the others are rules
_FORM = re.compile(r'\+FORM\s++(?:#\w++=?\s*+&?\s*+)?\\?"((?:[^"\\]++|\\.)*+)"')
_MOST_EDGES_IN_A_PARSE = 100_000  # edges that share daughters could unfold without end


class _Edge(NamedTuple):
    label: str
    kind: str
    daughters: str


def roots(
    rows: Iterable[Mapping[str, str]], entry_types: Mapping[str, str]
) -> Iterator[tuple[str, Parse | None]]:
    """The id of each parse that has a root, and the tree below its first root, if that is whole.

    Forests can be very large, so only one is held at a time. Its rows stand together in the table.
    """
    for parse_id, edge_rows in groupby(rows, lambda row: row["parse-id"]):
        edges = {
            row["e-id"]: _Edge(row["e-label"], row["e-type"], row["e-daughters"])
            for row in edge_rows
        }
        if root := next((edge for edge in edges.values() if edge.kind == _ROOT), None):
            try:
                yield parse_id, _parse(root, edges, entry_types)
            except (KeyError, ValueError, RecursionError):
                yield parse_id, None


def _parse(root: _Edge, edges: Mapping[str, _Edge], entry_types: Mapping[str, str]) -> Parse:
    """As the derivation of this tree would be read. Edges packed into these are passed over."""
    rules: list[RuleSpan] = []
    types: list[str | None] = []
    leaves: list[str] = []

    def visit(edge: _Edge) -> None:
        daughters = [edges[number] for number in re.findall(r"\d+", edge.daughters)]
        start = len(leaves)
        if not edge.label or len(rules) + start > _MOST_EDGES_IN_A_PARSE:
            raise ValueError(edge.label)
        if edge.kind == _ENTRY:
            leaves.append(" ".join(_form(token) for token in daughters if token.kind == _TOKEN))
            types.append(entry_types.get(edge.label.lower(), edge.label))
            return
        for daughter in daughters:
            visit(daughter)
        if len(leaves) == start:
            raise ValueError(edge.label)
        rules.append(RuleSpan(edge.label, start, len(leaves)))

    visit(root)
    return Parse(with_known_root(rules), types, leaves)


def _form(token: _Edge) -> str:
    """A token's label is its feature structure, or just its spelling."""
    if form := _FORM.search(token.label):
        return unescaped(form[1])
    return "" if " [" in token.label else token.label.strip('"')
