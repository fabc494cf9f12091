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


# The kinds that tell a reader most come first. Of candidates that fit equally well, the one of the earlier
# kind is shown.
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
    "family": AtomKind("rules", "the {} rules"),
    "lemma": AtomKind("lemmas", "the lemma “{}”"),
    "form": AtomKind("forms", "the form “{}”"),
    "type": AtomKind("types", "a word of the type {}"),
    "tag": AtomKind("tags", "a word tagged {}"),
    "ending": AtomKind("tokens", "a word in -{}"),
    "rule_start": AtomKind("rules", "the rule {} starting"),
    "rule_end": AtomKind("rules", "the rule {} ending"),
    "family_start": AtomKind("rules", "the {} rules starting"),
    "family_end": AtomKind("rules", "the {} rules ending"),
    "edge": AtomKind("edges", "the {} of the sentence"),
    # These kinds occur only in the keys of annotations: see `notation`.
    "loose_family": AtomKind("rules", "{}"),
    "loose_family_start": AtomKind("rules", "{}"),
    "loose_family_end": AtomKind("rules", "{}"),
}
# Atoms of these kinds cover a span of tokens. Every other atom stands at one token.
SPANNING = ("production", "rule", "family", "loose_family")
AT_END = ("rule_end", "family_end", "loose_family_end")

_ENDING_LETTERS = (1, 2, 3)  # enough for most inflections; spell.sql has the same numbers
# A rule has a wide family and may have a narrow one. They are its name up to the first and the second
# separator: hd-cmp and hd-cmp_u for hd-cmp_u_c. With no separator, they are its leading capitals, alone and
# with the next letter: MV and MVp for MVpn.
_WIDE_FAMILY = re.compile(r"[^_:./]+(?=[_:./])|[A-Z]+")
_NARROW_FAMILY = re.compile(r"[^_:./]+[_:./][^_:./]+|[A-Z]+[a-z]")
# Leading capitals are a family only if a few subscripts at most follow them, as in MVpn or Ds**c. They are
# no family where they start a word, as in Sentence.
_CAPITALIZED_WORD = re.compile(r"[A-Z]++(?!(?:\**[a-z]){0,4}+(?![^\W\d_]))[^_:./]*")


class Doubt(IntEnum):
    """How doubtful it is that a production's parent is the rule that was edited.

    A name is *gone* if the parses of the failing build mostly lack it. The edit may then lie elsewhere.
    """

    NONE = 0  # the failing build uses the parent and the children elsewhere
    CHILD_GONE = 1
    PARENT_GONE = 2
    BOTH_GONE = 3


@dataclass(frozen=True, order=True)
class Atom:
    kind: str
    name: str
    # The fields below are learned from the sample, and do not count when atoms are compared.
    occurrences: float = field(default=0, compare=False)  # estimated for all cases
    doubt: Doubt = field(default=Doubt.NONE, compare=False)  # of a production
    # If the atom is a family with only one rule, the name of that rule.
    sole_rule: str | None = field(default=None, compare=False)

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

    With `loose`, the result also has the "loose" kinds, which occur only in the keys of annotations.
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
