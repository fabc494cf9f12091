"""Which rules of a sentence's parse a finding is about."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from parsemine.formats.trees.outlines import parents_first
from parsemine.grammars.finding_names import Name, names_of
from parsemine.grammars.notation import likeness
from parsemine.schemas.findings import Content
from parsemine.schemas.parses import SentenceParse
from parsemine.schemas.sentences import Explanation


@dataclass
class _Node:
    index: int  # among the parse's rules
    name: str
    start: int  # both 0 where the place is unknown
    end: int


def of_finding(
    parse: SentenceParse, finding: Content, place: Explanation | None
) -> tuple[list[int], int | None]:
    """The indexes of the rules to mark, and of their parent if the finding is a production.

    A production says that a parent lost some children, so those children are marked. The parent is
    marked only if the children are words.
    """
    names = names_of(finding.model_copy(update={"alternatives": []}))
    nodes = [
        _Node(index, rule.name, rule.start or 0, rule.end or 0)
        for index, rule in enumerate(parse.rules)
    ]
    parents, lost = _parents(nodes), defaultdict(list)
    named_parents = {node.index for node in _named(nodes, names, "parent")}
    for child in _named(nodes, names, "child"):
        if parents.get(child.index) in named_parents:
            lost[parents[child.index]].append(child)
    if children := _at_place([child for group in lost.values() for child in group], place):
        parent = parents[children[0].index]
        return [child.index for child in lost[parent]], parent
    rules = _named(nodes, names, "rule") + _named(nodes, names, "parent")
    return sorted({node.index for node in _at_place(rules, place)}), None


def _named(nodes: list[_Node], names: Collection[Name], role: str) -> list[_Node]:
    """A finding may name all variants of a rule by their stem, such as NP for NP_sg."""
    texts = [name.text for name in names if name.role == role]
    return [
        node
        for node in nodes
        for text in texts
        if node.name.startswith(text)
        and (node.name[len(text) :][:1] in ("", "_", "[", "-") or likeness(node.name, text) > 0.5)
    ]


def _parents(nodes: list[_Node]) -> dict[int, int]:
    parents, above = {}, list[_Node]()
    for node in parents_first([node for node in nodes if node.end]):
        while above and above[-1].end < node.end:
            above.pop()
        if above:
            parents[node.index] = above[-1].index
        above.append(node)
    return parents


def _at_place(nodes: list[_Node], place: Explanation | None) -> list[_Node]:
    """The narrowest nodes around the place, or else any that touch it. With no place, all."""
    if place is None or place.start is None or place.end is None:
        return nodes
    start, end = place.start, place.end
    if around := [node for node in nodes if node.start <= start and end <= node.end]:
        narrowest = min(node.end - node.start for node in around)
        return [node for node in around if node.end - node.start == narrowest]
    return [node for node in nodes if not node.end or (node.start < end and start < node.end)]
