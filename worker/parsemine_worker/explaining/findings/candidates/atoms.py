"""The kinds of atom, and which atoms a word of each layer stands for."""

import json
import re
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from parsemine_worker.explaining.findings.candidates import pieces

AtomName = tuple[str, str]  # an atom's kind and name


class AtomKind(NamedTuple):
    layer: str
    phrase: str  # how an atom of this kind is said, with {} for its name


# The most telling first: among candidates that fit alike, the earlier kind is shown.
KINDS = {
    "message": AtomKind("messages", "the message: {}"),
    "error_at": AtomKind("errors", "the parser gives up at “{}”"),
    "error_type": AtomKind("errors", "the parser gives up at a word of the type {}"),
    "error_shape": AtomKind("errors", "the parser gives up at a word like {}"),
    "error_in": AtomKind("errors", "the parser gives up where it used to find {}"),
    "error_after": AtomKind("errors", "the parser gives up where it used to find {}"),
    "error_split": AtomKind("errors", "the token {} is no longer cut as before"),
    "production": AtomKind("productions", "the rule {}"),
    "rule": AtomKind("rules", "the rule {}"),
    "word": AtomKind("tokens", "the word “{}”"),
    "any_case": AtomKind("tokens", "“{}”"),
    "family": AtomKind("rules", "a rule of the family {}"),
    "lemma": AtomKind("lemmas", "the lemma “{}”"),
    "form": AtomKind("forms", "the form “{}”"),
    "type": AtomKind("types", "a word of the type {}"),
    "tag": AtomKind("tags", "a word tagged {}"),
    "ending": AtomKind("tokens", "a word in -{}"),
    "rule_start": AtomKind("rules", "the rule {} starting"),
    "rule_end": AtomKind("rules", "the rule {} ending"),
    "family_start": AtomKind("rules", "a rule of the family {} starting"),
    "family_end": AtomKind("rules", "a rule of the family {} ending"),
    "edge": AtomKind("edges", "the {} of the sentence"),
    # Only in the keys of annotations: see `notation`.
    "loose_family": AtomKind("rules", "{}"),
    "loose_family_start": AtomKind("rules", "{}"),
    "loose_family_end": AtomKind("rules", "{}"),
}
# These cover a stretch of tokens. Every other atom stands at one token.
SPANNING = ("production", "rule", "family", "loose_family")
AT_END = ("rule_end", "family_end", "loose_family_end")

_ENDING_LETTERS = (1, 2, 3)  # enough for most inflections; spell.sql has the same numbers
# A rule's families are its name up to a first and a second separator (hd-cmp, hd-cmp_u), or else its
# leading capitals, alone and with the next letter (MV, MVp).
_WIDE_FAMILY = re.compile(r"[^_:./]+(?=[_:./])|[A-Z]+")
_NARROW_FAMILY = re.compile(r"[^_:./]+[_:./][^_:./]+|[A-Z]+[a-z]")
# Capitals are a family only before a few subscripts, as in MVpn or Ds**c, and not where they start a word.
_CAPITALIZED_WORD = re.compile(r"[A-Z]++(?!(?:\**[a-z]){0,4}+(?![^\W\d_]))[^_:./]*")


class Doubt(IntEnum):
    """How far a production is from showing that its parent is the rule that was edited."""

    NONE = 0  # the failing build uses the parent and the children elsewhere
    CHILD_GONE = 1
    PARENT_GONE = 2
    BOTH_GONE = 3


@dataclass(frozen=True, order=True)
class Atom:
    kind: str
    name: str
    # The sample tells the rest.
    occurrences: float = field(default=0, compare=False)  # in all cases, by estimate
    doubt: Doubt = field(default=Doubt.NONE, compare=False)  # of a production
    sole_rule: str | None = field(default=None, compare=False)  # of a family that has no other

    @property
    def layer(self) -> str:
        return KINDS[self.kind].layer

    def said(self) -> str:
        if self.sole_rule:
            return Atom(self.kind.replace("family", "rule"), self.sole_rule).said()
        name = pieces.said(self.name) if self.kind == "production" else self.name
        return KINDS[self.kind].phrase.format(name)

    def written(self) -> str:
        return f"{self.kind}={json.dumps(self.name, ensure_ascii=False)}"


def atoms_of(layer: str, text: str, folded: str, *, loose: bool = False) -> list[AtomName]:
    """The atoms that a word of this layer stands for. `folded` is its text without case.

    `loose`: also the kinds that only the keys of annotations have.
    """
    if layer == "tokens":
        endings = [("ending", folded[-size:]) for size in _ENDING_LETTERS if size < len(folded)]
        return [("word", text), ("any_case", folded), *endings]
    if layer == "rules":
        whole = [("rule", text), *(("family", family) for family in families(text))]
        if loose:
            both = dict.fromkeys([*families(text), *_loose_families(text)])
            whole += [("loose_family", family) for family in both]
        return [(kind + side, name) for side in ("", "_start", "_end") for kind, name in whole]
    return [(layer.removesuffix("s"), text)]


def families(rule: str) -> list[str]:
    return [rule] if _CAPITALIZED_WORD.fullmatch(rule) else _loose_families(rule)


def _loose_families(rule: str) -> list[str]:
    wide, narrow = _WIDE_FAMILY.match(rule), _NARROW_FAMILY.match(rule)
    return list(dict.fromkeys([wide[0] if wide else rule, *([narrow[0]] if narrow else [])]))
