"""What a finding can be made of, and how that is written as a key and in plain words."""

import json
from dataclasses import dataclass, field

from parsemine.choices import FindingKind
from parsemine.schemas.findings import Pattern

# By kind of atom, the most telling first: the layer that it comes from, and how it is said.
_KINDS = {
    "message": ("messages", "the message: {}"),
    "rule": ("rules", "the rule {}"),
    "word": ("tokens", "the word “{}”"),
    "any_case": ("tokens", "“{}”"),
    "family": ("rules", "a rule of the family {}"),
    "lemma": ("lemmas", "the lemma “{}”"),
    "form": ("forms", "the form “{}”"),
    "type": ("types", "a word of the type {}"),
    "tag": ("tags", "a word tagged {}"),
    "ending": ("tokens", "a word in -{}"),
    "rule_start": ("rules", "the rule {} starting"),
    "rule_end": ("rules", "the rule {} ending"),
    "family_start": ("rules", "a rule of the family {} starting"),
    "family_end": ("rules", "a rule of the family {} ending"),
    "edge": ("edges", "the {} of the sentence"),
}
_ORDER = {kind: place for place, kind in enumerate(_KINDS)}
_WORDS = ("word", "any_case", "lemma", "form")


@dataclass(frozen=True, order=True)
class Atom:
    kind: str
    name: str
    occurrences: float = field(default=0, compare=False)  # in all cases, by estimate

    @property
    def layer(self) -> str:
        return _KINDS[self.kind][0]

    def said(self) -> str:
        return _KINDS[self.kind][1].format(self.name)

    def written(self) -> str:
        return f"{self.kind}={json.dumps(self.name, ensure_ascii=False)}"


@dataclass(frozen=True)
class Candidate:
    """One atom, or two with the second at a distance of 0 to 2 tokens."""

    a: Atom
    b: Atom | None = None
    distance: int = 0

    @property
    def atoms(self) -> tuple[Atom, ...]:
        return (self.a, self.b) if self.b else (self.a,)

    @property
    def kinds(self) -> tuple[str, ...]:
        return (self.a.kind, self.b.kind) if self.b else (self.a.kind,)

    @property
    def anchor(self) -> Atom:
        return min(self.atoms, key=lambda atom: (atom.kind == "edge", atom.occurrences))

    @property
    def kind(self) -> FindingKind:
        if self.a.layer == "rules":
            return FindingKind.RULE
        if self.b:
            return FindingKind.PATTERN
        if self.a.kind == "message":
            return FindingKind.MESSAGE
        return FindingKind.WORD if self.a.kind in _WORDS else FindingKind.CLASS

    @property
    def is_word(self) -> bool:
        return self.b is None and self.a.kind in ("word", "any_case")

    @property
    def is_on_surface(self) -> bool:
        """Whether it needs no parse and no message."""
        return all(atom.layer in ("tokens", "tags", "edges") for atom in self.atoms)

    @property
    def is_vague(self) -> bool:
        return {"ending", "edge"}.issuperset(self.kinds)

    @property
    def obscurity(self) -> tuple[int, int, int, int, str]:
        """Among candidates that fit alike, the lowest tells the reader most."""
        places = sum(_ORDER[atom.kind] for atom in self.atoms)
        spelled = sum(len(atom.name) for atom in self.atoms)
        return len(self.atoms), self.distance, places, -spelled, self.key

    @property
    def spelling(self) -> tuple[object, ...]:
        """The same for a word in one case and in any, and for a rule and the family of that name."""
        return self.kind, self.distance, *(atom.name.casefold() for atom in self.atoms)

    @property
    def key(self) -> str:
        """A word is its own key, so that it shares its annotation with the suspect."""
        if self.b is None:
            return self.a.name if self.is_word else f"[{self.a.written()}]"
        between = (" & ", "] [", "] [] [")[self.distance]
        return f"[{self.a.written()}{between}{self.b.written()}]"

    @property
    def label(self) -> str:
        a, b = self.a, self.b
        if b is None:
            return f"the word {a.said()}" if a.kind == "any_case" else a.said()
        if self.distance == 0:
            both = b.layer == "rules"
            return f"{a.said()} and {b.said()} at one word" if both else f"{a.said()} at {b.said()}"
        if "edge" in (a.kind, b.kind):
            return " at ".join(atom.said() for atom in ((b, a) if a.kind == "edge" else (a, b)))
        if a.kind == b.kind == "any_case":
            return f"the words “{a.name} {'… ' * (self.distance - 1)}{b.name}”"
        return f"{a.said()} {'two words ' * (self.distance - 1)}before {b.said()}"

    def pattern(self, sentences: int) -> Pattern:
        return Pattern(key=self.key, label=self.label, kind=self.kind, sentences=sentences)
