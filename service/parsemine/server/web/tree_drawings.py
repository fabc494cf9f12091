"""Two analyses of the same words, laid out on one row of those words: one above it and one below."""

import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from parsemine.errors import shortened
from parsemine.formats.trees import brackets
from parsemine.formats.trees.brackets import Node
from parsemine.schemas.parses import JudgedWord
from parsemine.schemas.treebanks import Application, DependencyWord, Place

_LETTER, _LEVEL, _LINE = 8, 26, 18  # pixels
_DRAWN_WHOLE, _NEAR, _MOST_DRAWN = 8, 3, 150  # words
_WIDEST = 18  # letters of a word


@dataclass
class Cell:
    label: str | None  # None for a gap
    start: int  # in columns
    width: int
    is_changed: bool = False


@dataclass
class Phrases:
    before: list[list[Cell]]  # from the root down
    words: list[str]
    after: list[list[Cell]]


def _spans(node: Node, start: int = 0) -> Iterator[tuple[Node, int, int]]:
    """In words; a parent comes last."""
    end = start + (not node.children)
    for child in node.children:
        below = list(_spans(child, end))
        yield from below
        end = below[-1][2]
    yield node, start, end


def phrases(one: str, other: str) -> Phrases:
    """A subtree that both trees have is one column, so that only their difference is drawn."""
    roots = [next(brackets.trees(text)) for text in (one, other)]
    keys = [
        {node: (text[node.start : node.end], start, end) for node, start, end in _spans(root)}
        for text, root in zip((one, other), roots, strict=True)
    ]
    shared = set(keys[0].values()) & set(keys[1].values())
    shared -= {keys[0][roots[0]], keys[1][roots[1]]}
    drawn: list[list[tuple[str, int, int, int]]] = [[], []]

    def place(side: int, node: Node) -> int:
        key = keys[side][node]
        below = [] if key in shared else [place(side, child) for child in node.children]
        drawn[side].append(
            (node.label or "TOP", key[1], key[2], level := max(below, default=-1) + 1)
        )
        return level

    heights = [place(side, root) for side, root in enumerate(roots)]
    edges = sorted({edge for side in drawn for box in side for edge in box[1:3]})
    counts = [Counter(box[:3] for box in side) for side in drawn]
    tables = []
    for side, height in enumerate(heights):
        extra, rows = counts[side] - counts[1 - side], [[] for _ in range(height + 1)]  # type: ignore[var-annotated]
        for label, start, end, level in drawn[side]:
            row, first = rows[height - level], edges.index(start)
            if (taken := row[-1].start + row[-1].width if row else 0) < first:
                row.append(Cell(None, taken, first - taken))
            row.append(Cell(label, first, edges.index(end) - first, extra[label, start, end] > 0))
            extra[label, start, end] -= 1
        tables.append(rows)
    words = roots[0].words()
    return Phrases(tables[0], [" ".join(words[a:b]) for a, b in pairwise(edges)], tables[1])


@dataclass
class Caption:
    x: float
    y: float
    text: str
    kind: str


@dataclass
class ArcDrawing:
    width: float
    height: float = 0
    texts: list[Caption] = field(default_factory=list)
    paths: list[tuple[str, str]] = field(default_factory=list)  # each with its kind


def cut(text: str, widest: int = _WIDEST) -> str:
    return shortened(text, widest)


def width_of(text: str, widest: int = _WIDEST) -> int:
    return _LETTER * sum(
        1 + (unicodedata.east_asian_width(character) in "WF") for character in cut(text, widest)
    )


def arc_levels(links: dict[int, tuple[int, int]]) -> dict[int, int]:
    """An arc lies above every shorter one that it overlaps."""
    levels: dict[int, int] = {}
    for word, (low, high) in sorted(links.items(), key=lambda link: link[1][1] - link[1][0]):
        under = (levels[w] for w in levels if links[w][0] < high and low < links[w][1])
        levels[word] = max(under, default=0) + 1
    return levels


def _arcs(
    before: list[DependencyWord],
    after: list[DependencyWord],
    drawn: set[int],
    *,
    is_gold: bool = False,
) -> ArcDrawing:
    """The arcs of the words in `drawn`. Other words shrink to an ellipsis, unless they head one.

    `is_gold`: the first analysis is the right one, and the tags are its alone.
    """
    sides = [{word.id: word for word in side} for side in (before, after)]
    ids = sorted((drawn | {side[word].head for side in sides for word in drawn}) - {0})
    if ids[-1] - ids[0] < 7:
        ids = list(range(ids[0], ids[-1] + 1))
    columns = [
        column
        for at, word in enumerate(ids)
        for column in ((None, word) if at and ids[at - 1] != word - 1 else (word,))
    ]
    widths = [
        30
        + max(
            width_of(t) for s in sides for t in (s[w].form, s[w].upos, s[w].deprel * (w in drawn))
        )
        if w
        else 20
        for w in columns
    ]
    middles = [end - width / 2 for end, width in zip(accumulate(widths), widths, strict=True)]
    xs = dict(zip(columns, middles, strict=True))
    levels = [
        arc_levels({w: (min(w, s[w].head), max(w, s[w].head)) for w in drawn if s[w].head})
        for s in sides
    ]
    for side, level in zip(sides, levels, strict=True):
        level |= {word: max(level.values(), default=0) + 1 for word in drawn if not side[word].head}
    heights = [
        max(side_levels.values(), default=1) * _LEVEL + 2 * _LINE + 14 for side_levels in levels
    ]
    picture, middle = ArcDrawing(sum(widths), sum(heights)), heights[0]
    for word, x in zip(columns, middles, strict=True):
        picture.texts.append(Caption(x, middle, cut(sides[0][word].form) if word else "…", "word"))
    changes = ("come", "gone") if is_gold else ("gone", "come")
    for side, level, away, change in zip(sides, levels, (-1, 1), changes, strict=True):
        foot = middle + away * (10 if is_gold and away > 0 else _LINE + 10)
        for word in ids:
            side_word, (old, new), x = (
                side[word],
                (words_by_id[word] for words_by_id in sides),
                xs[word],
            )
            kind = change if old.upos != new.upos else "same"
            if not is_gold or away < 0:
                picture.texts.append(Caption(x, middle + away * _LINE, cut(side_word.upos), kind))
            if word not in drawn:
                continue
            kind = change if (old.head, old.deprel) != (new.head, new.deprel) else "same"
            top = foot + away * _LEVEL * level[word]
            start = (
                xs[side_word.head] + (7 if side_word.head < word else -7) if side_word.head else x
            )
            line = f"M{start} {foot if side_word.head else top}V{top}H{x}V{foot}"
            picture.paths.append((f"{line}m-3 {5 * away}l3 {-5 * away}l3 {5 * away}", kind))
            picture.texts.append(
                Caption((start + x) / 2, top + away * 9, cut(side_word.deprel), kind)
            )
    return picture


def _marked(place: Place) -> set[int]:
    starts = accumulate((len(word.form) + 1 for word in place.words), initial=0)
    return {
        word.id
        for word, at in zip(place.words, starts, strict=False)
        if any(start <= at <= end for start, end in place.marks)
    }


def application(place: Application) -> ArcDrawing:
    after = {word.id: word.model_dump() for word in place.words}
    changes = [change for change in place.changes if change.column != "DEPS"]
    for change in changes:
        after[change.id][change.column.lower()] = change.after
    marked = _marked(place)
    inner = {w.id for w in place.words if w.id in marked and (w.head in marked or len(marked) == 1)}
    words = [DependencyWord.model_validate(fields) for fields in after.values()]
    return _arcs(place.words, words, inner | {change.id for change in changes})


def against_gold(
    words: list[JudgedWord], token: int | None, *, is_whole: bool = False
) -> ArcDrawing | None:
    """A short sentence is drawn whole. Of a long one: the words of this token, and wrong ones near them."""
    wrong = [word for word in words if not word.is_right]
    if not (focus := [word for word in words if word.token == token] or wrong[:1]) and not is_whole:
        return None
    near = [word for word in wrong if token is None or abs(word.token - token) <= _NEAR]
    drawn = (
        words[:_MOST_DRAWN]
        if is_whole or len(words) <= _DRAWN_WHOLE
        else [*focus, *near[:_DRAWN_WHOLE]]
    )
    gold, given = [], []
    for word in words:
        gold_word = DependencyWord(
            id=word.id,
            form=word.form,
            upos=word.tag or "",
            head=word.gold_head,
            deprel=word.gold_relation,
        )
        # An arc that comes from no word of the sentence is drawn like the root's, and its label says why.
        relation = (
            "(split)" if word.relation is None else word.relation + " (?)" * (word.head is None)
        )
        gold.append(gold_word)
        given.append(gold_word.model_copy(update={"head": word.head or 0, "deprel": relation}))
    return _arcs(gold, given, {word.id for word in drawn}, is_gold=True)
