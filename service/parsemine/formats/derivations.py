"""DELPH-IN derivations as parses, and the TDL lexicons that give their entries' types."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from delphin import derivation, tdl
from delphin.exceptions import PyDelphinException

from parsemine.formats.record import Parse, Rule
from parsemine.formats.text import Text

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"')
_LONGEST_NAME = re.compile(r"[^\s()]{500}")


def read(notation: str, text: Text, line: int) -> Parse | None:
    """Inner nodes are rules. A leaf's type is its entry's, or else the entry's own name.

    The verdict stands without its derivation, so one that cannot be read is only warned of.
    """
    try:
        return _parse(notation, text.entry_types())
    except (PyDelphinException, ValueError, IndexError, AttributeError, RecursionError):
        if not any(notice.code == "derivation-unread" for notice in text.warnings):
            cause = f"line {line} has the first of the derivations that cannot be read"
            text.warn("derivation-unread", f"{cause}; their sentences have no rules")
        return None


def _parse(notation: str, entry_types: Mapping[str, str]) -> Parse:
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
            leaves.append(re.sub(r"\\(.)", r"\1", " ".join(forms)))
            types.append(node.type or entry_types.get(name.lower(), name))
            return
        for daughter in node.daughters:
            visit(daughter)
        if not name or len(leaves) == start:
            raise ValueError(notation)
        rules.append(Rule(name, start, len(leaves)))

    visit(derivation.from_string(notation.strip()))
    return Parse(rules, types, leaves)


def entry_types(lexicon: Text) -> dict[str, str]:
    """The first supertype of each definition in a TDL file, by its name in lower case."""
    # PyDelphin reads only from a path, and these lines have been decoded already.
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "lexicon.tdl")
        with path.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for _, line in lexicon.lines())
        try:
            return {
                str(found.identifier).lower(): str(found.supertypes[0])
                for event, found, _ in tdl.iterparse(path)
                if event == "TypeDefinition" and found.supertypes
            }
        except (PyDelphinException, RecursionError, AssertionError) as error:
            line = getattr(error, "lineno", None)
            if not lexicon.source.member:
                raise lexicon.source.error(line, "is not valid TDL") from None
            lexicon.warn("file-skipped", f"was left out: it is not valid TDL (line {line})")
            return {}
