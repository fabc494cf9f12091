"""Rules on bracketed trees, applied only where the result is a tree that the treebank could have."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from parsemine.formats.trees import brackets
from parsemine.formats.trees.brackets import Node
from parsemine.repairs.treebank import patterns
from parsemine.repairs.treebank.kinds import Pattern, Site, SiteView, Unsafe, Use
from parsemine.schemas.treebanks import CellChange

_TRACE = re.compile(r"\*.*-(\d+)")
_INDEX = re.compile(r"(?<=.)[-=](\d+)(?=[-=]|$)")
_INTERROGATIVE = re.compile(r"^WH?(?=.)")  # Penn's WHNP and the historical corpora's WNP bind an NP


def _chains(root: Node) -> dict[str, list[str]]:
    """By index: the categories of the nodes that bear it, and of the phrases that are its traces."""
    found = defaultdict(list)
    for node in root.nodes():
        indices = _INDEX.findall(node.label)
        traces = (
            [child for child in node.children if child.label == "-NONE-"]
            if node.label == "-NONE-" or node.children
            else [node]
        )
        indices += [trace[1] for leaf in traces if (trace := _TRACE.fullmatch(leaf.word or ""))]
        for index in indices:
            found[index].append(_INTERROGATIVE.sub("", brackets.bare(node.label)))
    return {index: sorted(categories) for index, categories in found.items()}


def _words(root: Node, text: str) -> list[str]:
    """With each label that may be a word: one alone in its brackets, or first in a word's own."""
    leaves = [node for node in root.nodes() if node.word is not None]
    if any(not leaf.word for leaf in leaves) and brackets.wraps_words(text):
        return [
            leaf.inside if leaf.inside[:1] == "(" else leaf.label + leaf.inside for leaf in leaves
        ]
    return [leaf.word or leaf.label for leaf in leaves]


@dataclass
class Constituents:
    labels: frozenset[str]  # all that the treebank has, as written
    function_tags: bool
    wrapped_words: bool = False

    def read(self, text: str) -> Node:
        return next(brackets.trees(text, self.function_tags, self.wrapped_words))

    def width(self, pattern: Pattern) -> int:
        return 1

    def notation(self, pattern: Pattern) -> str:
        return patterns.notation(pattern)

    def view(self, text: str, site: Site) -> SiteView:
        nodes = list(self.read(text).nodes())
        node, leaves = (
            nodes[site[0]],
            [descendant for descendant in nodes if descendant.word is not None],
        )
        marked = [at for at, leaf in enumerate(leaves) if node.start <= leaf.start < node.end]
        tree = " ".join(text[node.start : node.end].split())
        return SiteView(node.start, nodes[-1].words(), marked, tree)

    def _checked(self, text: str, root: Node, rewrites: patterns.Rewrites) -> str:
        result = patterns.rewrite(text, root, rewrites)
        after = self.read(result)
        if _words(after, result) != _words(root, text):
            raise Unsafe("change a word")
        for node in after.nodes():
            if node.label and node.label not in self.labels:
                raise Unsafe(f"make the label {node.label}, which the treebank lacks")
        chains = _chains(after)
        for index, old in _chains(root).items():
            new = chains.get(index, [])
            if new != old and (len(set(new)) != 1 or len(new) != len(old)):
                raise Unsafe(f"set the nodes with the index {index} at odds")
        return result

    def preview(self, text: str, use: Use) -> tuple[str, list[CellChange]]:
        (number,), source, target = use
        nodes = list(self.read(text).nodes())
        rewrites = {nodes[number]: (source, target)}
        self._checked(text, nodes[-1], rewrites)
        return " ".join(patterns.rewrite(text, nodes[number], rewrites).split()), []

    def corrected(self, text: str, uses: Sequence[Use]) -> str:
        nodes, result = list(self.read(text).nodes()), text
        taken: set[Node] = set()
        rewrites: patterns.Rewrites = {}
        for (number,), source, target in uses:
            needed = set(patterns.replaced(source, nodes[number]))
            if taken.isdisjoint(needed):
                more = {**rewrites, nodes[number]: (source, target)}
                try:
                    result = self._checked(text, nodes[-1], more)
                except Unsafe:
                    continue
                rewrites, taken = more, taken | needed
        return result
