"""Penn-style bracketed trees, each node with its place in the text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from parsemine.errors import quoted

MAX_DEPTH = 150
# A leaf, an opening bracket with its label, a closing bracket, or anything else.
_TOKEN = re.compile(r"\(\s*+([^\s()]++)\s++([^\s()]++)\s*+\)|\(\s*+([^\s()]*+)|(\))|([^\s()]++)")
# Annotald's: a leaf of one or more words with notes such as (lemma owl), and a tree's metadata.
_TEXT = r"(?:\\[()]|[^()])"
_ANNOTATED = re.compile(
    rf"\(\s*+([^\s()]++)\s++({_TEXT}++)((?:\((?:lemma|exp_seg|exp_abbrev)\s{_TEXT}*+\)\s*+)++)\)"
)
_META = re.compile(rf"\(\s*+META\s*+(?:\({_TEXT}*+\)\s*+)*+\)")
# Some treebanks give each word brackets of its own, as in (NN (owl)) or (NN (barn owl)).
_WRAPPED = re.compile(rf"\(\s*+([^\s()]++)\s*+\(\s*+({_TEXT}++)\)\s*+\)")
_LEAF = re.compile(r"\(\s*+[^\s()]++\s++[^\s()]++\s*+\)")
_BETWEEN_TREES = re.compile(r"(?:[\s\ufeff\x1a]++|(?:\*x\*|[#%;<]|\*\*|//)[^\r\n]*+)*+")
_LABEL = re.compile(r"-[^-]+-|[^-=]*")
_INDEX = re.compile(r"-\d+$")
_INDICES = re.compile(r"(?<=.)(?:[-=]\d+)+$")


class BracketError(ValueError):
    def __init__(self, offset: int, cause: str) -> None:
        super().__init__(cause)
        self.offset = offset


@dataclass(slots=True, eq=False)
class Node:
    label: str  # as written, with function tags and indices
    start: int
    end: int = 0
    word: str | None = None
    inside: str = ""  # a leaf's word with its brackets or notes, if it has any
    children: list["Node"] = field(default_factory=list)
    function_tags: bool = False  # whether they are part of the category

    @property
    def category(self) -> str:
        """The part of the label that is compared."""
        return unindexed(self.label) if self.function_tags else bare(self.label)

    @property
    def suffix(self) -> str:
        return self.label[len(self.category) :]

    @property
    def bare_word(self) -> str | None:
        """The word, without the index that a trace has."""
        return _INDEX.sub("", self.word) if self.word and self.label == "-NONE-" else self.word

    def nodes(self) -> Iterator["Node"]:
        """Children before their parent. A node's place in this order is its number."""
        for child in self.children:
            yield from child.nodes()
        yield self

    def words(self) -> list[str]:
        return [node.word for node in self.nodes() if node.word is not None]


@lru_cache(1 << 14)
def bare(label: str) -> str:
    found = _LABEL.match(label)
    return (found and found[0]) or label or "TOP"


@lru_cache(1 << 14)
def unindexed(label: str) -> str:
    return _INDICES.sub("", label) or "TOP"


def wraps_words(text: str) -> bool:
    """Whether lone words in brackets of their own outnumber the leaves that can only be tag and word."""
    wrapped = [len(leaf[2].split()) for leaf in _WRAPPED.finditer(text)]
    return 1 in wrapped and wrapped.count(1) > len(_LEAF.findall(text)) - wrapped.count(2)


def trees(text: str, function_tags: bool = False, wrapped_words: bool = False) -> Iterator[Node]:
    """Each tree, inside its outer bracket if it has one. Comments between trees are passed over."""
    offset = 0
    while (skipped := _BETWEEN_TREES.match(text, offset)) and skipped.end() < len(text):
        start = skipped.end()
        if not offset and (title := re.compile(r"[^()\r\n]+[\r\n]").match(text, start)):
            offset = title.end()
            continue
        root = _tree(text, start, function_tags, wrapped_words)
        offset = root.end
        yield root.children[0] if not root.label and len(root.children) == 1 else root


def _tree(text: str, start: int, function_tags: bool, wrapped_words: bool) -> Node:
    stack: list[Node] = []
    offset = start
    while token := _TOKEN.search(text, offset):
        tag, word, label, closing, stray = token.groups()
        offset, inside = token.end(), word
        if (
            label == "META"
            and len(stack) == 1
            and not stack[0].label
            and (meta := _META.match(text, token.start()))
        ):
            offset = meta.end()
            continue
        if label and (leaf := _ANNOTATED.match(text, token.start())):
            tag, word, label, offset = leaf[1], " ".join(leaf[2].split()), None, leaf.end()
            inside = word + leaf[2][len(leaf[2].rstrip()) :] + leaf[3]
        elif label and wrapped_words and (leaf := _WRAPPED.match(text, token.start())):
            tag, word, label, offset = leaf[1], " ".join(leaf[2].split()), None, leaf.end()
            inside = f"({leaf[2]})"
        if label is not None:
            if stack and not label:
                raise BracketError(
                    start, "the tree that starts here lacks a closing bracket, or a label"
                )
            if len(stack) == MAX_DEPTH:
                raise BracketError(
                    start, f"the tree that starts here is over {MAX_DEPTH} levels deep"
                )
            stack.append(Node(label, token.start()))
            continue
        if stray or (closing and not stack):
            where = "beside other words or subtrees" if stack else "outside any tree"
            raise BracketError(token.start(), f"{quoted(token[0])} stands {where}")
        node = stack.pop() if closing else Node(tag, token.start(), 0, word, inside)
        node.end, node.function_tags = offset, function_tags
        if closing and not node.children:
            if not stack:
                raise BracketError(node.start, f"the tree {quoted(node.label)} is empty")
            node.word = ""
        if not stack:
            return node
        stack[-1].children.append(node)
    raise BracketError(start, "the tree that starts here lacks a closing bracket")
