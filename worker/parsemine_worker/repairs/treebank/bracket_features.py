"""What the second opinion sees of an elementary tree at its site: its nodes, among their neighbours."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from parsemine.formats.trees.brackets import Node, unindexed
from parsemine.repairs.treebank import patterns
from parsemine.repairs.treebank.constituents import Constituents
from parsemine.repairs.treebank.kinds import Pattern, Use
from parsemine_worker.repairs.treebank.grammar import Contrast

_EDGE = Node("", 0, word="")


@dataclass(slots=True)
class _Part:
    label: str
    start: int  # in leaves
    end: int
    children: list["_Part"]
    is_new_leaf: bool = False


def _shaped(pattern: Pattern, tips: Iterator[_Part]) -> _Part:
    if len(pattern) == 1:
        return next(tips)
    if isinstance(pattern[1], str):
        tip = next(tips)
        return _Part(pattern[0], tip.start, tip.end, [], is_new_leaf=True)
    children = [_shaped(part, tips) for part in pattern[1:]]
    return _Part(pattern[0], children[0].start, children[-1].end, children)


def _features(part: _Part, parent: str, leaves: list[Node]) -> Iterator[str]:
    """`leaves` ends in an edge, which also stands before the first."""
    left, right = leaves[part.start - 1], leaves[part.end]
    first, last = ((leaves[at].bare_word or "").lower() for at in (part.start, part.end - 1))
    around = [f"in {parent}", f"after {left.label}", f"before {right.label}"]
    if part.is_new_leaf:
        around += [f"after word {left.word}", f"before word {right.word}"]
        around += [f"{first} {feature}" for feature in around]
        yield from (f"{part.label} {feature}" for feature in (first, f"ends {first[-3:]}", *around))
    elif part.children:
        labels = [child.label for child in part.children]
        production = f"{part.label} > {' '.join(labels)}"
        context = [
            *around,
            f"from {first}",
            f"to {last}",
            f"long {(part.end - part.start).bit_length()}",
        ]
        yield production
        yield from (f"{name} {feature}" for name in (part.label, production) for feature in context)
        for one, other in zip(["", *labels], [*labels, ""], strict=True):
            yield f"{part.label} has {one} {other}"
        for child in part.children:
            yield f"{part.label} has {child.label} from {leaves[child.start].bare_word}"
            yield f"{part.label} has {child.label} to {leaves[child.end - 1].label}"
            yield from _features(child, part.label, leaves)


def contrasts(kind: Constituents, text: str) -> Callable[[Use], Contrast]:
    nodes = list(kind.read(text).nodes())
    numbers = {node: number for number, node in enumerate(nodes)}
    parents = {child: node for node in nodes for child in node.children}
    leaves: list[Node] = []
    parts: dict[Node, _Part] = {}
    for node in nodes:
        start = parts[node.children[0]].start if node.children else len(leaves)
        leaves += [] if node.children else [node]
        parts[node] = _Part(unindexed(node.label), start, len(leaves), [])
    leaves.append(_EDGE)

    def contrast(use: Use) -> Contrast:
        (number,), source, target = use
        node = nodes[number]
        tips = [parts[tip] for tip in patterns.tips_of(source, node)]
        before, after = (_shaped(side, iter(tips)) for side in (source, target))
        before.label = after.label = unindexed(node.label)
        parent = unindexed(parents.get(node, _EDGE).label)
        touched = frozenset(numbers[replaced] for replaced in patterns.replaced(source, node))
        return Contrast(
            _features(before, parent, leaves), _features(after, parent, leaves), touched, edits=1
        )

    return contrast
