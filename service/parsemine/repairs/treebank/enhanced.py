"""Keeps the DEPS column in step with a changed tree, where that needs no linguist.

A plain word has one enhanced edge: its basic one, perhaps with its preposition or conjunction added, as
in `4:obl:from`. Any other edge was derived from the tree by rules that differ between treebanks.
"""

import re
from collections.abc import Iterator

from parsemine.formats.trees.conllu import DEPS, LEMMA
from parsemine.formats.trees.dependencies import Tree
from parsemine.repairs.treebank.kinds import Unsafe

_UNSET = ("_", "")
_SHARING = (
    "conj",
    "xcomp",
    "acl:relcl",
    "advcl:relcl",
)  # enhanced, these share a word between heads
_BY_HAND = "need enhanced dependencies that cannot be derived"


def universal(relation: str) -> str:
    return relation.partition(":")[0]


def _edges(row: list[str]) -> Iterator[tuple[str, str]]:
    for edge in () if row[DEPS] in _UNSET else row[DEPS].split("|"):
        head, _, label = edge.partition(":")
        yield head, label


def _label(tree: Tree, word: int) -> str | None:
    """That of a plain word's edge."""
    _, head, relation = tree.arcs[word]
    match list(_edges(tree.rows[word])):
        case [(to, label)] if to == str(head + 1) and f"{label}:".startswith(f"{relation}:"):
            return label
    return None


def labels(tree: Tree) -> set[str]:
    """Each plain word's label; and, as `obl:`, each relation that has something added."""
    found = set()
    for word, arc in enumerate(tree.arcs):
        if label := _label(tree, word):
            found |= {label} if label == arc.relation else {label, f"{arc.relation}:"}
    return found


def _markers(tree: Tree, word: int) -> list[str]:
    kinds = ("cc",) if universal(tree.arcs[word].relation) == "conj" else ("case", "mark")
    return [
        "_".join(
            tree.rows[part][LEMMA].lower()
            for part in (child, *tree.children[child])
            if part == child or tree.arcs[part].relation == "fixed"
        )
        for child in tree.children[word]
        if universal(tree.arcs[child].relation) in kinds
    ]


def _new_label(before: Tree, after: Tree, word: int, old: str, known: frozenset[str]) -> str:
    was, relation = before.arcs[word].relation, after.arcs[word].relation
    markers, added = _markers(after, word), old.removeprefix(was)
    is_marked_alike = markers == _markers(before, word)
    if relation == was and is_marked_alike:
        return old
    if f"{relation}:" not in known:
        return relation
    if is_marked_alike and added:
        label = relation + added
    elif added[1:] in ("", *_markers(before, word)) and len(markers) < 2:
        label = ":".join([relation, *markers])
    else:
        raise Unsafe(_BY_HAND)
    if label not in known:
        raise Unsafe(f"make the enhanced relation {label}, which the treebank lacks")
    return label


def _handed_over(before: Tree, after: Tree, old: int, new: int) -> dict[int, str]:
    """The DEPS of the new top of a phrase, and of what it now governs, from those of the old top."""
    old_top, heir = str(old + 1), str(new + 1)
    found = {new: before.rows[old][DEPS]} if _markers(before, old) == _markers(after, new) else {}
    for word, row in enumerate(before.rows):
        was, now = before.arcs[word], after.arcs[word]
        follows = was[1:] == (old, now.relation) and now.head == new
        is_alike = word not in (old, new) and _markers(before, word) == _markers(after, word)
        if is_alike and (follows or (was[1:] == now[1:] and was.head != old)):
            edges = [(heir if to == old_top else to, label) for to, label in _edges(row)]
            if edges != list(_edges(row)):
                edges.sort(
                    key=lambda edge: [int(part) for part in re.findall("[0-9]{1,9}", edge[0])]
                )
                found[word] = "|".join(f"{to}:{label}" for to, label in edges)
    return found


def updated(
    before: Tree, after: Tree, tops: tuple[int, int], known: frozenset[str]
) -> list[list[str]]:
    """The rows, with the DEPS that `after` needs.

    `tops` are those of the changed fragment, before and after. `known` holds the treebank's `labels`.
    """
    moved = {w for w, arc in enumerate(after.arcs) if arc[1:] != before.arcs[w][1:]}
    if not moved or all(row[DEPS] in _UNSET for row in before.rows):
        return before.rows
    if any(to == str(w + 1) for row in before.empty_nodes for to, _ in _edges(row) for w in moved):
        raise Unsafe(_BY_HAND)
    cells = {}
    if tops[0] != tops[1]:
        if _label(before, tops[1]) is None:
            raise Unsafe(_BY_HAND)
        cells = _handed_over(before, after, *tops)
    # Edges may have been derived from these words' old places, or be due to their new ones.
    loose = moved - cells.keys()
    shared = {str(w + 1) for w in loose if before.arcs[w].relation in _SHARING or w in tops}
    for word, row in enumerate(before.rows):
        arc, old = after.arcs[word], _label(before, word)
        if word in cells or row[DEPS] in _UNSET:
            continue
        if word == tops[0] and tops[1] in cells:
            old = before.arcs[word].relation  # its edges went to the new top
        if old is None:
            is_derived = any(to in shared for to, _ in _edges(row))
            is_moved = word in loose or (arc.head in loose and arc.relation in _SHARING)
            if is_derived or is_moved or _markers(before, word) != _markers(after, word):
                raise Unsafe(_BY_HAND)
        elif word in loose and arc.relation in _SHARING:
            raise Unsafe(_BY_HAND)
        else:
            cells[word] = f"{arc.head + 1}:{_new_label(before, after, word, old, known)}"
    return [
        [*row[:DEPS], cells[word], *row[DEPS + 1 :]] if word in cells else row
        for word, row in enumerate(before.rows)
    ]
