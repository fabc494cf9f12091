"""DELPH-IN derivations, in UDF or UDX notation, as parses.

PyDelphin reads the same notation, but builds an object for every node and token, which took three
quarters of a profile's reading. The tests check that both readers agree.
"""

import re
from collections.abc import Mapping
from functools import lru_cache

from parsemine.formats.decoding.text import Text
from parsemine.formats.delphin.tsdb_items import STRING, unescaped
from parsemine.formats.record import Parse, RuleSpan, with_known_root

_NAME = r'[^\s()"]{1,499}+'
# A form, and after it either its start and end or its tokens, which are of no use here.
_AFTER_FORM = rf'(?:[^()"]++|{STRING})*+\)\s*+'
_TERMINAL = re.compile(rf"\(\s*+({STRING}){_AFTER_FORM}")
_STEP = re.compile(
    rf"""
    \(\s*+(?:-?\d++\s++({STRING}|{_NAME})\s++{_NAME}\s++-?\d++\s++-?\d++  # id, entity, score, start, end
           |({_NAME}))\s*+(?=\()                                          # or the root's name alone
    (?:\(\s*+({STRING}){_AFTER_FORM}                                      # a leaf's first form,
       ((?:\(\s*+{STRING}{_AFTER_FORM})*+)                                # its further forms,
       (\)[\s)]*+))?+                                                     # and the nodes that end here
    |(.++)                                                                # anything else is a fault
    """,
    re.VERBOSE | re.DOTALL,
)


def read(notation: str, text: Text, line: int) -> Parse | None:
    """Inner nodes are rules. A leaf's type is its entry's, or else the entry's own name.

    The verdict stands without its derivation, so a derivation that cannot be read is only warned of.
    """
    if (parse := _parse(notation.strip(), text.entry_types())) is None:
        cause = f"line {line} has the first of the derivations that cannot be read"
        text.warn_once("derivation-unread", f"{cause}; their sentences have no rules")
    return parse


@lru_cache(100_000)
def _name_and_type(entity: str) -> tuple[str, str]:
    """UDX marks a head with `^`, and gives a type after `@`."""
    name, _, lexical_type = entity.partition("@")
    return name.removeprefix("^").strip('"'), lexical_type


def _parse(notation: str, entry_types: Mapping[str, str]) -> Parse | None:
    rules: list[RuleSpan] = []
    types: list[str | None] = []
    leaves: list[str] = []
    open_rules: list[RuleSpan] = []
    for entity, root, form, further_forms, closing, fault in _STEP.findall(notation):
        name, lexical_type = _name_and_type(entity or root)
        if fault or not (name or form):
            return None
        if not form:
            open_rules.append(RuleSpan(name, len(leaves)))
            continue
        form = form[1:-1]
        if further_forms:
            form += "".join(f" {quoted[1:-1]}" for quoted in _TERMINAL.findall(further_forms))
        leaves.append(unescaped(form) if "\\" in form else form)
        types.append(lexical_type or (entry_types.get(name.lower(), name) if entry_types else name))
        for _ in range(min(closing.count(")") - 1, len(open_rules))):
            rule = open_rules.pop()
            rule.end = len(leaves)
            rules.append(rule)
        if not open_rules:
            return Parse(with_known_root(rules), types, leaves)
    return None
