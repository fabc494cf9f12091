"""One parse as geometry: a tree where its rules nest and are no links, and else an arc for each rule."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import accumulate

from parsemine.formats.trees.outlines import parents_first
from parsemine.schemas.parses import SentenceParse
from parsemine.server.web.tree_drawings import ArcDrawing, Caption, arc_levels, cut, width_of

_LEVEL, _LINE, _GAP = 30, 18, 14  # pixels
_WIDEST_NAME = 34  # letters
# A larger parse would be a picture that nobody can read.
_MOST_TOKENS, _MOST_RULES = 150, 800
_FOCUSED_TOKENS = 10


@dataclass
class _Node:
    name: str
    start: int
    end: int
    kind: str
    parent: "_Node | None" = None
    depth: int = 0


def drawn(
    parse: SentenceParse,
    marked_rules: Collection[int],
    marked_tokens: Collection[int],
    focus: int | None = None,
    *,
    as_links: bool = False,
) -> ArcDrawing | None:
    """None if it has nothing with a place, or too much. With a `focus`, only the part around that token."""
    first, last = (0, len(parse.tokens)) if focus is None else _part_around(parse, focus)
    parse = parse.model_copy(
        update={"tokens": parse.tokens[first:last], "types": parse.types[first:last]}
    )
    marked_tokens, marked_rules = [token - first for token in marked_tokens], set(marked_rules)
    nodes = [
        _Node(
            cut(rule.name, _WIDEST_NAME),
            max((rule.start or 0) - first, 0),
            min(rule.end, last) - first,
            "gone" if number in marked_rules else "same",
        )
        for number, rule in enumerate(parse.rules)
        if rule.end and rule.end > first and (rule.start or 0) < last
    ]
    if focus is not None:  # of the rules that cover all of the part, the lowest three are enough
        covering = [id(node) for node in nodes if node.end - node.start == last - first]
        above = set(covering[:-3])
        nodes = [node for node in nodes if id(node) not in above or node.kind == "gone"]
    if not (nodes or parse.types) or len(parse.tokens) > _MOST_TOKENS or len(nodes) > _MOST_RULES:
        return None
    nodes, types = parents_first(nodes), [cut(name or "", _WIDEST_NAME) for name in parse.types]
    is_tree = not (as_links and nodes) and _nest(nodes)
    widths = [_GAP + width_of(cut(token)) for token in parse.tokens]
    for place, name in enumerate(types):
        widths[place] = max(widths[place], _GAP + width_of(name, _WIDEST_NAME))
    for node in sorted(nodes, key=lambda node: node.end - node.start):
        lacking = _GAP + width_of(node.name, _WIDEST_NAME) - sum(widths[node.start : node.end])
        for place in range(node.start, node.end) if lacking > 0 else ():
            widths[place] += lacking // (node.end - node.start) + 1
    edges = list(accumulate(widths, initial=0))
    picture = _tree(nodes, edges) if is_tree else _arcs(nodes, edges)
    for place, token in enumerate(parse.tokens):
        x, is_marked = (edges[place] + edges[place + 1]) / 2, place in marked_tokens
        picture.texts.append(
            Caption(x, picture.height + _LINE / 2, cut(token), "word" + " marked" * is_marked)
        )
        if types:
            kind = "gone" if is_marked and not marked_rules else "same"
            picture.texts.append(Caption(x, picture.height + 1.5 * _LINE, types[place], kind))
    picture.height += _LINE * (1.2 + bool(types))
    return picture


def _part_around(parse: SentenceParse, focus: int) -> tuple[int, int]:
    """The largest node that fits on a page, and has this token and the one before; or their neighbours."""
    focus = min(focus, len(parse.tokens) - 1)
    fitting = [
        (rule.start or 0, rule.end)
        for rule in parse.rules
        if rule.end
        and (rule.start or 0) < max(focus, 1)
        and focus < rule.end <= (rule.start or 0) + _FOCUSED_TOKENS
    ]
    first = max(min(focus - _FOCUSED_TOKENS // 2, len(parse.tokens) - _FOCUSED_TOKENS), 0)
    neighbours = first, min(first + _FOCUSED_TOKENS, len(parse.tokens))
    return max(fitting, key=lambda span: span[1] - span[0], default=neighbours)


def nests(parse: SentenceParse) -> bool:
    placed = [_Node("", rule.start or 0, rule.end, "") for rule in parse.rules if rule.end]
    return _nest(parents_first(placed))


def _nest(nodes: list[_Node]) -> bool:
    """Gives each its parent. Returns whether they form a tree, which links between words do not."""
    above: list[_Node] = []
    for node in nodes:
        while above and above[-1].end <= node.start:
            above.pop()
        if above and above[-1].end < node.end:
            return False
        node.parent, node.depth = above[-1] if above else None, len(above)
        above.append(node)
    return True


def _tree(nodes: list[_Node], edges: list[int]) -> ArcDrawing:
    def at(node: _Node) -> tuple[float, float]:
        return (edges[node.start] + edges[node.end]) / 2, _LINE / 2 + _LEVEL * node.depth

    def hang(parent: _Node, x: float, y: float, to: float) -> None:
        left, top = at(parent)
        picture.paths.append((f"M{left} {top + 8}L{x} {y - 8}V{to - 8}", parent.kind))

    picture = ArcDrawing(edges[-1], _LEVEL * (max((node.depth for node in nodes), default=-1) + 1))
    lowest: dict[int, _Node] = {}
    for node in nodes:
        x, y = at(node)
        picture.texts.append(Caption(x, y, node.name, node.kind))
        lowest |= dict.fromkeys(range(node.start, node.end), node)
        if node.parent:
            hang(node.parent, x, y, y)
    for place, node in lowest.items():
        hang(
            node,
            (edges[place] + edges[place + 1]) / 2,
            at(node)[1] + _LEVEL,
            picture.height + _LINE / 2,
        )
    return picture


def _arcs(nodes: list[_Node], edges: list[int]) -> ArcDrawing:
    # In halves of a token, so that a rule at one token has room of its own.
    spans = {
        n: (2 * node.start + (node.end > node.start + 1), 2 * node.end - 1)
        for n, node in enumerate(nodes)
    }
    levels = arc_levels(spans)
    picture = ArcDrawing(edges[-1], (_LEVEL - 6) * max(levels.values()) + _LINE)
    for number, node in enumerate(nodes):
        left, right = (
            (edges[place] + edges[place + 1]) / 2 for place in (node.start, node.end - 1)
        )
        top, inset = picture.height - (_LEVEL - 6) * levels[number], 4 * (left < right)
        picture.paths.append(
            (f"M{left + inset} {picture.height}V{top}H{right - inset}V{picture.height}", node.kind)
        )
        picture.texts.append(Caption((left + right) / 2, top - 8, node.name, node.kind))
    return picture
