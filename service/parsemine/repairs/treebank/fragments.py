"""Rules on dependency trees.

A fragment is one to three connected words, in their order. Each is [form, tag, head, relation], where
the head is a place in the fragment and a null form stands for any. The top word's head is null, and so
is its relation, unless it stands alone.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from parsemine.formats.trees import dependencies
from parsemine.formats.trees.conllu import DEPS, FORM
from parsemine.formats.trees.dependencies import Arc, Tree
from parsemine.repairs.treebank import enhanced, validity
from parsemine.repairs.treebank.kinds import Pattern, Site, SiteView, Unsafe, Use
from parsemine.schemas.treebanks import CellChange, DependencyWord

_PARTS_OF_A_WORD = ("fixed", "goeswith")
_LEFT_TO_RIGHT = ("appos", "conj", "flat", *_PARTS_OF_A_WORD)
_SENTENCE_ID = re.compile(r"#\s*sent_id\s*=\s*([^\r\n]*)")


def analysis(tree: Tree, site: Site) -> tuple[tuple[str, int | None, str | None], ...]:
    """The fragment that these words form, without their forms."""
    if len(site) == 1:
        tag, _, relation = tree.arcs[site[0]]
        return ((tag, None, relation),)
    arcs = (tree.arcs[word] for word in site)
    return tuple(
        (tag, site.index(head), relation) if head in site else (tag, None, None)
        for tag, head, relation in arcs
    )


def _tops(site: Site, source: Pattern, target: Pattern) -> tuple[int, int]:
    old, new = (site[[word[2] for word in side].index(None)] for side in (source, target))
    return old, new


def changes(tree: Tree, site: Site, source: Pattern, target: Pattern) -> dict[int, Arc]:
    """The new arcs. A word that becomes the top takes over the old top's place and dependents."""
    old, new = _tops(site, source, target)
    top = tree.arcs[old]
    arcs = {
        word: Arc(tag, top.head, top.relation) if head is None else Arc(tag, site[head], relation)
        for word, (_, tag, head, relation) in zip(site, target, strict=True)
    }
    for child in tree.children[old] if new != old else ():
        arc = tree.arcs[child]
        if child not in site and enhanced.universal(arc.relation) not in _PARTS_OF_A_WORD:
            arcs[child] = Arc(arc.tag, new, arc.relation)
    return {word: arc for word, arc in sorted(arcs.items()) if arc != tree.arcs[word]}


def labels(tree: Tree) -> set[str]:
    """What a tree adds to the treebank's labels: tags with their relations, and enhanced relations."""
    return {f"{arc.tag}\t{arc.relation}" for arc in tree.arcs} | enhanced.labels(tree)


def _written(tree: Tree, site: Site) -> str:
    return " ".join(
        f"[{word + 1} {tree.rows[word][FORM]} {arc.tag} {arc.relation}→{arc.head + 1}]"
        for word, arc in ((word, tree.arcs[word]) for word in site)
    )


@dataclass
class Fragments:
    labels: frozenset[str]

    def width(self, pattern: Pattern) -> int:
        return len(pattern)

    def notation(self, pattern: Pattern) -> str:
        def word(form: str | None, tag: str, head: int | None, relation: str | None) -> str:
            arc = relation if head is None else f"{relation}→{head + 1}"
            parts = form is not None and json.dumps(form, ensure_ascii=False), tag, arc
            return f"[{' '.join(filter(None, parts))}]"  # type: ignore[arg-type]

        return " ".join(word(*fields) for fields in pattern)

    def view(self, text: str, site: Site) -> SiteView:
        tree, named = dependencies.read(text), _SENTENCE_ID.search(text)
        words = [
            DependencyWord(id=number, form=row[FORM], upos=tag, head=head + 1, deprel=relation)
            for number, (row, (tag, head, relation)) in enumerate(
                zip(tree.rows, tree.arcs, strict=True), 1
            )
        ]
        return SiteView(
            tree.spans[site[0]][0],
            [word.form for word in words],
            list(site),
            _written(tree, site),
            named[1].strip() if named else None,
            words,
        )

    def _checked(self, tree: Tree, arcs: dict[int, Arc], use: Use) -> Tree:
        for word, (tag, head, relation) in arcs.items():
            if f"{tag}\t{relation}" not in self.labels:
                raise Unsafe(f"give {tag} the relation {relation}, which the treebank never does")
            is_turned = tree.arcs[word][1:] != (head, relation) and head > word
            if is_turned and enhanced.universal(relation) in _LEFT_TO_RIGHT:
                raise Unsafe(f"make {relation} run from right to left")
        after = tree.changed(arcs)
        after = replace(after, rows=enhanced.updated(tree, after, _tops(*use), self.labels))
        validity.require_no_new_fault(tree, after)
        return after

    def preview(self, text: str, use: Use) -> tuple[str, list[CellChange]]:
        tree = dependencies.read(text)
        after = self._checked(tree, arcs := changes(tree, *use), use)
        found = [
            CellChange(
                id=word + 1, form=tree.rows[word][FORM], column=column, before=old, after=new
            )
            for word in range(len(tree.rows))
            if word in arcs or tree.rows[word] != after.rows[word]
            for column, old, new in zip(
                ("UPOS", "HEAD", "DEPREL", "DEPS"),
                _cells(tree, word),
                _cells(after, word),
                strict=True,
            )
            if old != new
        ]
        return _written(after, use[0]), found

    def corrected(self, text: str, uses: Sequence[Use]) -> str:
        tree = dependencies.read(text)
        taken: set[int] = set()
        for site, source, target in uses:
            if analysis(tree, site) != tuple(tuple(word[1:]) for word in source):
                continue
            if taken.isdisjoint(arcs := changes(tree, site, source, target)):
                try:
                    tree = self._checked(tree, arcs, (site, source, target))
                except Unsafe:
                    continue
                taken.update(arcs)
        return dependencies.write(text, tree)


def _cells(tree: Tree, word: int) -> tuple[str, ...]:
    tag, head, relation = tree.arcs[word]
    return tag, str(head + 1), relation, tree.rows[word][DEPS]
