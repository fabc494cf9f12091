"""Elementary trees, and what applying a rule does to a tree's text.

An elementary tree is a sequence: [label] is a frontier node, [label, word] a leaf, and
[label, child, ...] any other node. The frontier nodes of a source and a target pair off in order.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from parsemine.formats.trees.brackets import Node
from parsemine.repairs.treebank.kinds import Pattern, Unsafe

Rewrites = Mapping[Node, tuple[Pattern, Pattern]]


def notation(pattern: Pattern) -> str:
    label, *rest = pattern
    parts = (child if isinstance(child, str) else notation(child) for child in rest)
    return f"({label} {' '.join(parts)})" if rest else str(label)


def _is_tip(pattern: Pattern) -> bool:
    return len(pattern) == 1 or isinstance(pattern[1], str)


def replaced(pattern: Pattern, node: Node) -> Iterator[Node]:
    """The nodes that a rule rebuilds. Two applications overlap if they share one."""
    if len(pattern) > 1:
        yield node
    if not _is_tip(pattern):
        for part, child in zip(pattern[1:], node.children, strict=True):
            yield from replaced(part, child)


@dataclass
class _Built:
    label: str
    span: tuple[int, int]  # in tips
    kept: Node | None = None
    word: str | None = None
    children: list["_Built"] = field(default_factory=list)
    suffix: str = ""
    inside: str = ""

    @property
    def is_leaf(self) -> bool:
        return (self.kept or self).word is not None

    def nodes(self) -> Iterator["_Built"]:
        yield self
        for child in self.children:
            yield from child.nodes()


def tips_of(pattern: Pattern, node: Node) -> list[Node]:
    """The nodes at the frontier and the leaves of an elementary tree that matches at `node`."""
    tips: list[Node] = []
    _take_apart(pattern, node, tips, [])
    return tips


def _take_apart(
    pattern: Pattern, node: Node, tips: list[Node], gone: list[tuple[Node, tuple[int, int]]]
) -> None:
    first = len(tips)
    if _is_tip(pattern):
        tips.append(node)
    else:
        for part, child in zip(pattern[1:], node.children, strict=True):
            _take_apart(part, child, tips, gone)
        gone.append((node, (first, len(tips))))


def _build(pattern: Pattern, tips: list[Node], first: int) -> _Built:
    if len(pattern) == 1:
        return _Built(pattern[0], (first, first + 1), kept=tips[first], suffix=tips[first].suffix)
    if _is_tip(pattern):
        old = tips[first]
        return _Built(
            pattern[0], (first, first + 1), word=old.word, suffix=old.suffix, inside=old.inside
        )
    children: list[_Built] = []
    for part in pattern[1:]:
        children.append(_build(part, tips, children[-1].span[1] if children else first))
    return _Built(pattern[0], (first, children[-1].span[1]), children=children)


def _merged(heir: _Built, gone: Node) -> str:
    """Function tags first, then indices, as the treebank writes them."""
    heir_parts, other = (re.findall(r"[-=][^-=]*", suffix) for suffix in (heir.suffix, gone.suffix))
    tags = [{part for part in side if not part[1:].isdigit()} for side in (heir_parts, other)]
    parts = dict.fromkeys(heir_parts + other)
    indices = [part[0] for part in parts if part[1:].isdigit()]
    if (all(tags) and tags[0] != tags[1]) or len(indices) > len(set(indices)):
        raise Unsafe(f"merge the tags of {heir.label}{heir.suffix} and {gone.label}")
    if not heir_parts or not other:
        return heir.suffix + gone.suffix
    return "".join(sorted(parts, key=lambda part: part[1:].isdigit()))


def _hand_on(node: Node, span: tuple[int, int], built: _Built) -> None:
    """Give a deleted phrase's tags to the phrase that plays its part."""
    phrases = [phrase for phrase in built.nodes() if not phrase.is_leaf]
    same_words = [phrase for phrase in phrases if phrase.span == span]
    moved = [
        phrase
        for phrase in phrases[1:]
        if phrase.label == node.category
        and not phrase.kept
        and phrase.span[0] < span[1]
        and span[0] < phrase.span[1]
    ]
    heirs = sorted(same_words, key=lambda phrase: phrase.label != node.category) + moved
    if heirs:
        heirs[0].suffix = _merged(heirs[0], node)
    else:
        raise Unsafe(f"lose the tags of {node.label}")


def rewrite(text: str, node: Node, rewrites: Rewrites, suffix: str | None = None) -> str:
    """A node's text with rules applied at and below it. What no rule touches stays as it was written."""
    suffix = node.suffix if suffix is None else suffix
    if node not in rewrites:
        pieces, at = [], node.start
        for child in node.children:
            pieces += [text[at : child.start], rewrite(text, child, rewrites)]
            at = child.end
        whole = "".join([*pieces, text[at : node.end]])
        return (
            whole if suffix == node.suffix else whole.replace(node.label, node.category + suffix, 1)
        )

    source, target = rewrites[node]
    tips: list[Node] = []
    gone: list[tuple[Node, tuple[int, int]]] = []
    _take_apart(source, node, tips, gone)
    built = _build(target, tips, 0)
    built.label, built.suffix = node.label.removesuffix(node.suffix), suffix
    for old, span in gone[:-1]:
        if old.suffix:
            _hand_on(old, span, built)
    line_break = re.search(r"\r?\n[ \t]*", text[node.start : node.end])

    def write(part: _Built, depth: int) -> str:
        if part.kept:
            return rewrite(text, part.kept, rewrites, part.suffix)
        is_flat = all(child.is_leaf for child in part.children)
        gap = line_break[0] + "  " * depth if line_break and not is_flat else " "
        inside = (
            f" {part.inside}"
            if part.word
            else "".join(gap + write(c, depth + 1) for c in part.children)
        )
        return f"({part.label}{part.suffix}{inside})"

    return write(built, 0)
