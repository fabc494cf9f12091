"""DELPH-IN derivations as parses."""

import re
from collections.abc import Mapping
from operator import itemgetter

from delphin import derivation
from delphin.exceptions import PyDelphinException

from parsemine.formats.decoding.text import Text
from parsemine.formats.delphin.tsdb_items import unescaped
from parsemine.formats.record import Parse, Rule, with_known_root

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"')
# A form's tokens are most of a derivation's text, and of no use here.
_STRING_AND_TOKENS = re.compile(
    rf"({_STRING.pattern})(?:(?:\s++\d++\s++{_STRING.pattern})++(?=\s*+\)))?"
)
_LONGEST_NAME = re.compile(r"[^\s()]{500}")
# A parser writes its scores as its locale does, and PyDelphin reads only points.
_STRING_OR_SCORE = re.compile(rf"({_STRING.pattern})|(?<=\s)(-?\d++),(?=\d[-+e\d]*+\s)")


def read(notation: str, text: Text, line: int) -> Parse | None:
    """Inner nodes are rules. A leaf's type is its entry's, or else the entry's own name.

    The verdict stands without its derivation, so one that cannot be read is only warned of.
    """
    try:
        return _parse(notation, text.entry_types())
    except (PyDelphinException, ValueError, IndexError, AttributeError, RecursionError):
        cause = f"line {line} has the first of the derivations that cannot be read"
        text.warn_once("derivation-unread", f"{cause}; their sentences have no rules")
        return None


def _parse(notation: str, entry_types: Mapping[str, str]) -> Parse:
    notation = _STRING_AND_TOKENS.sub(itemgetter(1), notation)
    # PyDelphin's pattern takes quadratic time over these.
    outside = _STRING.sub(" ", notation)
    if '"' in outside or _LONGEST_NAME.search(outside) or " " * 500 in notation:
        raise ValueError(notation)
    rules: list[Rule] = []
    types: list[str | None] = []
    leaves: list[str] = []

    def visit(node: derivation.UDFNode) -> None:
        name, start = node.entity.strip('"'), len(leaves)
        forms = [each.form for each in node.daughters if isinstance(each, derivation.UDFTerminal)]
        if forms:
            leaves.append(unescaped(" ".join(forms)))
            types.append(node.type or entry_types.get(name.lower(), name))
            return
        for daughter in node.daughters:
            visit(daughter)
        if not name or len(leaves) == start:
            raise ValueError(notation)
        rules.append(Rule(name, start, len(leaves)))

    if "," in outside:
        notation = _STRING_OR_SCORE.sub(lambda found: found[1] or f"{found[2]}.", notation)
    visit(derivation.from_string(notation.strip()))
    return Parse(with_known_root(rules), types, leaves)
