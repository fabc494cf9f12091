"""A CoNLL-U sentence as a dependency tree, written back with no byte changed but its changed cells."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from parsemine.errors import quoted
from parsemine.formats.trees.conllu import DEPREL, DEPS, FORM, HEAD, UPOS

ROOT = -1
MAX_WORDS = 500  # every application is weighed on a copy of its tree
_LINE = re.compile(r"[^\r\n]+")


class NoTree(ValueError):
    """Why a sentence's words do not form a tree."""


class Arc(NamedTuple):
    """What a rule may change of a word. Words are counted from 0."""

    tag: str
    head: int
    relation: str


@dataclass
class Tree:
    rows: list[list[str]]  # the cells of each word
    arcs: list[Arc]
    forms: list[str]  # as they are compared
    spans: list[tuple[int, int]]  # of the rows in the text
    empty_nodes: list[list[str]]
    children: list[list[int]] = field(init=False)  # of each word, and last those of the root

    def __post_init__(self) -> None:
        self.children = [[] for _ in range(len(self.arcs) + 1)]
        for word, arc in enumerate(self.arcs):
            self.children[arc.head].append(word)

    def changed(self, arcs: Mapping[int, Arc]) -> "Tree":
        every = list(self.arcs)
        for word, arc in arcs.items():
            every[word] = arc
        return Tree(self.rows, every, self.forms, self.spans, self.empty_nodes)


def read(text: str) -> Tree:
    """A sentence that `conllu.blocks` has accepted."""
    rows, spans, empty_nodes = [], [], []
    for line in _LINE.finditer(text):
        row = [cell.strip() for cell in line[0].lstrip("\ufeff").split("\t")]
        if len(row) >= 10 and row[0].isdecimal():
            rows.append(row)
            spans.append(line.span())
        elif len(row) >= 10 and re.fullmatch(r"\d+\.\d+", row[0]):
            empty_nodes.append(row)
    if len(rows) > MAX_WORDS:
        raise NoTree(f"it has more than {MAX_WORDS} words")
    for number, row in enumerate(rows, 1):
        if int(row[0]) != number:
            raise NoTree(f"the row of word {number} is broken by a line end")
        if not re.fullmatch("[0-9]{1,4}", row[HEAD]) or int(row[HEAD]) > len(rows):
            raise NoTree(f"word {number} has the head {quoted(row[HEAD])}")
    arcs = [Arc(row[UPOS], int(row[HEAD]) - 1, row[DEPREL]) for row in rows]
    forms = [unicodedata.normalize("NFC", row[FORM]).lower() for row in rows]
    tree = Tree(rows, arcs, forms, spans, empty_nodes)
    reached = list(tree.children[ROOT])
    if len(reached) != 1:
        raise NoTree(f"it has {len(reached)} roots")
    for word in reached:
        reached += tree.children[word]
    if len(reached) < len(rows):
        raise NoTree("its heads form a cycle")
    return tree


def write(text: str, tree: Tree) -> str:
    """The text that `tree` was read from, with the tree's present arcs and enhanced dependencies."""
    pieces, at = [], 0
    for (start, end), row, arc in zip(tree.spans, tree.rows, tree.arcs, strict=True):
        cells = text[start:end].split("\t")
        new = {UPOS: arc.tag, DEPREL: arc.relation, DEPS: row[DEPS]}
        if int(cells[HEAD]) != arc.head + 1:
            new[HEAD] = str(arc.head + 1)
        for column, value in new.items():
            if cells[column].strip() != value:
                cells[column] = value
        pieces += [text[at:start], "\t".join(cells)]
        at = end
    return "".join([*pieces, text[at:]])
