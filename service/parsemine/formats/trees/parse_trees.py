"""A parser's tree in brackets, as a parse. Unlike a treebank's, it may have bare words among subtrees."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from parsemine.errors import quoted
from parsemine.formats.record import Parse, RuleSpan
from parsemine.formats.trees import tree_items
from parsemine.formats.trees.tree_items import CLOSING, Item

TRACE = "-NONE-"
# What ANTLR prints for the end of the input, and for tokens of white space.
NO_WORD = re.compile(r"<EOF>|(?:\\[nrt])+")
# An opening bracket that may be a word, or part of one: it has no label, or it clings to a word.
_DOUBTFUL = re.compile(r"\((?=[\s)])|\s[^\s()]++\(")
# What NLTK prints after a tree of a probabilistic grammar.
_PROBABILITY = re.compile(r"(?<=\)) \(p=[\d.e+-]{1,20}\)\Z")
_PASSED_OVER = Item(word="")


@dataclass
class _Open:
    label: str
    rule: int  # its place among the rules
    start: int  # its first leaf
    has_subtree: bool = False


def read(notation: str, sentence: Sequence[str] = ()) -> Parse:
    """A node over one word is that word's type, and any other is a rule. Parents come first.

    `sentence` has the tokens, or the text's pieces, if they are known. Raises ValueError, with the cause.
    """
    notation = tree_items.with_whole_labels(_PROBABILITY.sub("", notation.strip()))
    is_doubtful, brackets = bool(_DOUBTFUL.search(notation, 1)), _count_brackets(sentence)
    try:
        usual: Parse | ValueError = _parse(tree_items.by_brackets(notation), sentence)
    except ValueError as error:
        usual = error
    if (
        isinstance(usual, Parse)
        and not is_doubtful
        and (not brackets or len(usual.leaves or ()) == len(sentence))
    ):
        return usual
    fitting = []
    for guide in [None, sentence] if brackets else [None]:
        with suppress(ValueError):
            printed = _parse(tree_items.by_spaces(notation, guide), sentence)
            if not sentence or _count_brackets(printed.leaves or ()) == brackets:
                fitting.append(printed)
    if fitting:
        return min(fitting, key=lambda parse: "".join(parse.leaves or ()) != "".join(sentence))
    if isinstance(usual, ValueError):
        raise usual
    if is_doubtful and _count_brackets(usual.leaves or ()) < brackets:
        raise ValueError("has brackets that may be words; write those as -LRB- and -RRB-")
    return usual


def _count_brackets(words: Sequence[str]) -> int:
    letters = "".join(words)
    return letters.count("(") + letters.count(")")


def _of_sentence(items: Iterable[Item], sentence: Sequence[str]) -> Iterator[Item]:
    """Passes over the words that are not the sentence's, such as the names of rules that matched nothing."""
    listed, letters = list(items), "".join("".join(sentence).split())
    places = [place for place, item in enumerate(listed) if item.word]
    others = {
        place
        for place in places
        if (word := listed[place].word or "") and NO_WORD.fullmatch(word) and word not in letters
    }
    if sentence and len(places) - len(others) != len(sentence):
        at, unmatched = 0, set()
        for place in places:
            if letters.startswith(word := listed[place].word or "", at):
                at += len(word)
            else:
                unmatched.add(place)
        others = unmatched if at == len(letters) else others
    return (_PASSED_OVER if place in others else item for place, item in enumerate(listed))


def _parse(items: Iterable[Item], sentence: Sequence[str]) -> Parse:
    rules: list[RuleSpan] = []
    types: list[str | None] = []
    leaves: list[str] = []
    stack: list[_Open] = []
    for item in _of_sentence(items, sentence):
        if not stack and (item.label is None or rules):
            shown = (
                ")" if item == CLOSING else item.word if item.label is None else f"({item.label}"
            )
            raise ValueError(f"has {quoted(shown)} outside its outermost brackets")
        if stack and (item.label is not None or item == _PASSED_OVER):
            stack[-1].has_subtree = True
        if item.label is not None:
            stack.append(_Open(item.label, len(rules), len(leaves)))
            rules.append(RuleSpan(item.label))
        elif item == CLOSING:
            node = stack.pop()
            if len(leaves) == node.start + 1 and not node.has_subtree:
                types[-1] = node.label
            elif node.label and len(leaves) > node.start:
                rules[node.rule].start, rules[node.rule].end = node.start, len(leaves)
        elif item.word and stack[-1].label != TRACE:
            leaves.append(item.word)
            types.append(None)
    if stack:
        raise ValueError(f"lacks the closing bracket of {quoted(stack[-1].label)}")
    if not leaves:
        raise ValueError("has no words")
    return Parse([rule for rule in rules if rule.end], types if any(types) else None, leaves)
