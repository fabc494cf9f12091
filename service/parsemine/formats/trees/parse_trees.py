"""A parser's tree in brackets, as a parse. Unlike a treebank's, it may have bare words among subtrees."""

import re
from dataclasses import dataclass

from parsemine.errors import quoted
from parsemine.formats.record import Parse, Rule

# An opening bracket with its label, a closing one, or a word, which may be an escaped bracket.
_TOKEN = re.compile(r"\(\s*+([^\s()]*+)|(\))|(\\[()](?=\s*+\))|[^\s()]++)")
ESCAPED = {"-LRB-": "(", "-RRB-": ")", "\\(": "(", "\\)": ")"}
TRACE = "-NONE-"


@dataclass
class _Open:
    label: str
    rule: int  # its place among the rules
    start: int  # its first leaf
    has_subtree: bool = False


def read(notation: str) -> Parse:
    """A node over one word is that word's type, and any other is a rule. Parents come first.

    Raises ValueError, with the cause.
    """
    rules: list[Rule] = []
    types: list[str | None] = []
    leaves: list[str] = []
    stack: list[_Open] = []
    for token in _TOKEN.finditer(notation):
        label, closing, word = token.groups()
        if not stack and (label is None or token.start() != notation.find("(")):
            raise ValueError(f"has {quoted(token[0])} outside its outermost brackets")
        if label is not None:
            if stack:
                stack[-1].has_subtree = True
            stack.append(_Open(label, len(rules), len(leaves)))
            rules.append(Rule(label))
        elif closing:
            node = stack.pop()
            if len(leaves) == node.start + 1 and not node.has_subtree:
                types[-1] = node.label
            elif node.label and len(leaves) > node.start:
                rules[node.rule].start, rules[node.rule].end = node.start, len(leaves)
        elif stack[-1].label != TRACE:
            leaves.append(ESCAPED.get(word, word))
            types.append(None)
    if stack:
        raise ValueError(f"lacks the closing bracket of {quoted(stack[-1].label)}")
    if not leaves:
        raise ValueError("has no words")
    return Parse([rule for rule in rules if rule.end], types if any(types) else None, leaves)
