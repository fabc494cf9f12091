"""The kinds of atom, and which atoms a word of each layer stands for."""

import json
import re
from dataclasses import dataclass, field
from typing import NamedTuple

AtomName = tuple[str, str]  # an atom's kind and name


class Kind(NamedTuple):
    layer: str
    phrase: str  # how an atom of this kind is said, with {} for its name


# The most telling first: among candidates that fit alike, the earlier kind is shown.
KINDS = {
    "message": Kind("messages", "the message: {}"),
    "rule": Kind("rules", "the rule {}"),
    "word": Kind("tokens", "the word “{}”"),
    "any_case": Kind("tokens", "“{}”"),
    "family": Kind("rules", "a rule of the family {}"),
    "lemma": Kind("lemmas", "the lemma “{}”"),
    "form": Kind("forms", "the form “{}”"),
    "type": Kind("types", "a word of the type {}"),
    "tag": Kind("tags", "a word tagged {}"),
    "ending": Kind("tokens", "a word in -{}"),
    "rule_start": Kind("rules", "the rule {} starting"),
    "rule_end": Kind("rules", "the rule {} ending"),
    "family_start": Kind("rules", "a rule of the family {} starting"),
    "family_end": Kind("rules", "a rule of the family {} ending"),
    "edge": Kind("edges", "the {} of the sentence"),
}
SPANNING = ("rule", "family")  # these cover a rule's tokens; every other atom stands at one token
AT_END = ("rule_end", "family_end")

_ENDING_LETTERS = (1, 2, 3)  # enough for most inflections; spell.sql has the same numbers
# A rule's families are its name up to a first and a second separator (hd-cmp, hd-cmp_u), or else its
# leading capitals, alone and with the next letter (MV, MVp).
_WIDE_FAMILY = re.compile(r"[^_:./]+(?=[_:./])|[A-Z]+")
_NARROW_FAMILY = re.compile(r"[^_:./]+[_:./][^_:./]+|[A-Z]+[a-z]")


@dataclass(frozen=True, order=True)
class Atom:
    kind: str
    name: str
    occurrences: float = field(default=0, compare=False)  # in all cases, by estimate

    @property
    def layer(self) -> str:
        return KINDS[self.kind].layer

    def said(self) -> str:
        return KINDS[self.kind].phrase.format(self.name)

    def written(self) -> str:
        return f"{self.kind}={json.dumps(self.name, ensure_ascii=False)}"


def atoms_of(layer: str, text: str, folded: str) -> list[AtomName]:
    """The atoms that a word of this layer stands for. `folded` is its text without case."""
    if layer == "tokens":
        endings = [("ending", folded[-size:]) for size in _ENDING_LETTERS if size < len(folded)]
        return [("word", text), ("any_case", folded), *endings]
    if layer == "rules":
        whole = [("rule", text), *(("family", family) for family in _families(text))]
        return [(kind + side, name) for side in ("", "_start", "_end") for kind, name in whole]
    return [(layer.removesuffix("s"), text)]


def _families(rule: str) -> list[str]:
    wide, narrow = _WIDE_FAMILY.match(rule), _NARROW_FAMILY.match(rule)
    return list(dict.fromkeys([wide[0] if wide else rule, *([narrow[0]] if narrow else [])]))
