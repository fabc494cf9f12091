"""What the second opinion sees of the words that a rule changes: their tags and arcs, in context."""

from collections.abc import Callable
from functools import cache

from parsemine.formats.trees import dependencies
from parsemine.formats.trees.conllu import FEATS, FORM, LEMMA, UPOS, XPOS
from parsemine.formats.trees.dependencies import ROOT, Arc, Tree
from parsemine.repairs.treebank import fragments
from parsemine.repairs.treebank.kinds import Use
from parsemine_worker.repairs.treebank.grammar import Contrast

_NO_ROW, _NO_ARC = [""] * 10, Arc("", ROOT, "")
_FOR_ODD_TEXT = ("goeswith", "orphan", "reparandum")  # rare by design, and never chosen by a slip
_FUNCTION_WORDS = frozenset(("ADP", "AUX", "CCONJ", "PART", "SCONJ"))


def _row(tree: Tree, word: int) -> list[str]:
    return tree.rows[word] if 0 <= word < len(tree.rows) else _NO_ROW


def _crosses(tree: Tree, word: int) -> bool:
    low, high = sorted((word, tree.arcs[word].head))
    return any(not low <= arc.head <= high for arc in tree.arcs[low + 1 : high])


def _closes_its_unit(tree: Tree, mark: int) -> bool:
    """UD attaches punctuation to the unit that it sets off, so its head governs no word beyond it."""
    head = tree.arcs[mark].head
    beyond = (child for child in tree.children[head] if (child - mark) * (mark - head) > 0)
    return not _crosses(tree, mark) and all(
        tree.arcs[child].relation == "punct" for child in beyond
    )


def _guided(before: Tree, after: Tree, changes: dict[int, Arc]) -> int:
    if all(arc.relation == "punct" for arc in changes.values()):
        return sum(_closes_its_unit(after, w) - _closes_its_unit(before, w) for w in changes)
    relations = ((before.arcs[word].relation, arc.relation) for word, arc in changes.items())
    return -2 * any(old in _FOR_ODD_TEXT and old != new for old, new in relations)


def _of_tag(tree: Tree, word: int) -> list[str]:
    row, form = tree.rows[word], tree.forms[word]
    left, right = _row(tree, word - 1), _row(tree, word + 1)
    context = [
        *("", f"form {form}", f"lemma {row[LEMMA]}", f"xpos {row[XPOS]}", f"feats {row[FEATS]}"),
        *(f"ends {form[-3:]}", f"capital {row[FORM][:1].isupper()} {word == 0}"),
        *(f"after word {left[FORM].lower()}", f"before word {right[FORM].lower()}"),
        *(f"after {left[UPOS]}", f"before {right[UPOS]}", f"{form} xpos {row[XPOS]}"),
        *(f"{form} after {left[UPOS]}", f"{form} before {right[UPOS]}"),
    ]
    return [f"{tree.arcs[word].tag} {feature}" for feature in context]


def _of_arc(tree: Tree, word: int) -> list[str]:
    arcs, children = tree.arcs, tree.children[word]
    tag, head, relation = arcs[word]
    row, form, above = tree.rows[word], tree.forms[word], _row(tree, head)
    head_tag, _, head_relation = _NO_ARC if head == ROOT else arcs[head]
    way = "<" if head > word else ">"
    sisters = [sister for sister in tree.children[head] if sister != word]
    context = [
        *("", f"tag {tag}", f"tags {tag}{way}{head_tag}", f"form {form}", f"{form} as {tag}"),
        *(f"xpos {row[XPOS]}", f"xposes {row[XPOS]}{way}{above[XPOS]}", f"feats {row[FEATS]}"),
        *(f"{form}{way}{head_tag}", f"lemmas {row[LEMMA]} {above[LEMMA]}"),
        *(f"head {way}{above[LEMMA]}", f"head feats {way}{above[FEATS]}"),
        *(f"under {way}{head_relation}", f"{form} under {way}{head_relation}"),
        f"after {way}{_row(tree, word - 1)[UPOS]}",
        f"before {way}{_row(tree, word + 1)[UPOS]}",
        f"leaf {not children}",
        *[f"has {arcs[child].relation} {child > word}" for child in children],
        *[
            f"has {arcs[child].relation} {tree.rows[child][LEMMA]}"
            for child in children
            if arcs[child].tag in _FUNCTION_WORDS
        ],
        *[f"beside {way}{arcs[sister].relation}" for sister in sisters],
    ]
    if head == ROOT:
        return [f"{relation} {feature}" for feature in context]
    low, high = sorted((word, head))
    between = [sister for sister in sisters if low < sister < high]
    inner = arcs[between[0 if head > word else -1]].relation if between else ""
    is_outermost = tree.children[head][0 if head > word else -1] == word
    crosses = _crosses(tree, word)
    context += [
        f"far {tag}{way}{head_tag} {min(high - low, 9).bit_length()}",
        *(f"outermost {is_outermost}{way}{head_relation}", f"{form} outermost {is_outermost}{way}"),
        *(f"next to {way}{inner}", f"{form} next to {way}{inner}", f"crosses {crosses}"),
        f"last {word == len(arcs) - 1} {head_relation}",
    ]
    return [f"{relation} {feature}" for feature in context] + ["crosses"] * crosses


def contrasts(text: str) -> Callable[[Use], Contrast]:
    tree = dependencies.read(text)
    present = cache(lambda word: _of_arc(tree, word))

    def contrast(use: Use) -> Contrast:
        changes = fragments.changes(tree, *use)
        changed = tree.changed(changes)
        retagged = [word for word, arc in changes.items() if arc.tag != tree.arcs[word].tag]
        before: list[str] = []
        after: list[str] = []
        for word in retagged:
            before += _of_tag(tree, word)
            after += _of_tag(changed, word)
        for word in sorted(
            {*changes, *(child for head in retagged for child in tree.children[head])}
        ):
            before += present(word)
            after += _of_arc(changed, word)
        return Contrast(
            before, after, frozenset(changes), len(changes), _guided(tree, changed, changes)
        )

    return contrast
