"""A candidate, which is a possible cause of failures, and how it is written as a key and in plain words."""

from dataclasses import dataclass, replace

from parsemine.choices import FindingKind
from parsemine.schemas.findings import Pattern
from parsemine_worker.explaining.findings.candidates import pieces
from parsemine_worker.explaining.findings.candidates.atoms import AT_END, KINDS, Atom, Doubt

_OBSCURITY = {kind: place for place, kind in enumerate(KINDS)}
_LEXICAL = ("word", "any_case", "lemma", "form")
ANYWHERE = 3  # as a distance: the second atom stands somewhere in the same sentence
# The separator between the two atoms in a key, indexed by their distance.
BETWEEN = (" & ", "] [", "] [] [", "] ... [")


@dataclass(frozen=True)
class AtomPattern:
    """A candidate: one atom, or a pair of atoms.

    The second atom stands `distance` tokens (0 to 2) after the first, or ANYWHERE in the same sentence.
    """

    first: Atom
    second: Atom | None = None
    distance: int = 0

    @property
    def atoms(self) -> tuple[Atom, ...]:
        return (self.first, self.second) if self.second else (self.first,)

    @property
    def kinds(self) -> tuple[str, ...]:
        return (self.first.kind, self.second.kind) if self.second else (self.first.kind,)

    @property
    def is_pair(self) -> bool:
        return self.second is not None

    @property
    def anchor(self) -> Atom:
        """The rarer atom. An edge is never the anchor, since every case has both edges."""
        if self.distance == ANYWHERE:
            return self.first  # the first atom gives such a pair its place
        return min(self.atoms, key=lambda atom: (atom.kind == "edge", atom.occurrences))

    @property
    def kind(self) -> FindingKind:
        if self.first.layer in ("rules", "productions"):
            return FindingKind.RULE
        if self.is_pair or self.first.layer == "errors":
            return FindingKind.PATTERN
        if self.first.kind == "message":
            return FindingKind.MESSAGE
        return FindingKind.WORD if self.first.kind in _LEXICAL else FindingKind.CLASS

    @property
    def is_word(self) -> bool:
        return not self.is_pair and self.first.kind in ("word", "any_case")

    @property
    def is_of_words(self) -> bool:
        """Whether the candidate names particular words, rather than a class of words."""
        return {"word", "any_case", "edge"}.issuperset(self.kinds)

    @property
    def is_on_surface(self) -> bool:
        """Whether the candidate can be seen in the tokens and tags, with no parse and no message."""
        return all(atom.layer in ("tokens", "tags", "edges") for atom in self.atoms)

    @property
    def is_of_class(self) -> bool:
        return not {"ending", "tag", "type", "error_type", "error_shape"}.isdisjoint(self.kinds)

    @property
    def is_production(self) -> bool:
        return self.first.kind == "production"

    @property
    def is_vague(self) -> bool:
        return {"ending", "edge"}.issuperset(self.kinds)

    @property
    def obscurity(self) -> tuple[int, int, int, int, str]:
        """A sort key for candidates that fit equally well. The lowest tells the reader most."""
        of_kinds = sum(_OBSCURITY[kind] for kind in self.kinds)
        letters = sum(len(atom.name) for atom in self.atoms)
        return len(self.atoms), self.distance, of_kinds, -letters, self.key

    def preference(self, fit: float) -> tuple[object, ...]:
        """A sort key for rivals, lowest first. `fit` is this rival's share of the chosen candidate's gain.

        A production comes first, since it names the edit. But if its parent is gone, a single atom says the
        same more simply, and comes before it. Pairs come last.
        """
        if not self.is_production:
            return 3 if self.is_pair else 1, self.obscurity
        children = pieces.names_in(self.first.name)[1]
        rank = 0 if self.first.doubt < Doubt.PARENT_GONE else 2
        is_part = self.first.name.endswith(pieces.OTHERS)
        return rank, self.first.doubt, -round(fit, 2), len(children), is_part, self.obscurity

    @property
    def spelling(self) -> tuple[object, ...]:
        """A value that is equal for candidates which only write the same thing differently.

        Examples are a word with and without regard to capitals, a rule and the family of the same name, and
        all pieces whose parents have the same stem.
        """
        if self.is_production:
            return "production", pieces.cut(pieces.names_in(self.first.name)[0], 1)
        return self.kind, self.distance, *(atom.name.casefold() for atom in self.atoms)

    @property
    def key(self) -> str:
        """The candidate's name across builds.

        A word is its own key, so that it shares its annotation with the suspect of that name.
        """
        if self.is_word:
            return self.first.name
        return f"[{BETWEEN[self.distance].join(atom.written() for atom in self.atoms)}]"

    @property
    def label(self) -> str:
        first, second = self.first, self.second
        if second is None:
            return f"the word {first.said()}" if first.kind == "any_case" else first.said()
        if self.distance == ANYWHERE:
            return f"{first.said()}, in a sentence with {second.said()}"
        if self.kinds == ("any_case", "type"):
            return f"the word {first.said()} as {second.name}"
        if self.distance == 0 and second.kind in ("any_case", "type") and first.layer == "rules":
            rules = replace(first, kind=first.kind.partition("_")[0]).said()
            edge = "end" if first.kind in AT_END else "start"
            if second.kind == "any_case":
                return f"the word {second.said()} at the {edge} of {rules}"
            return f"{rules} {edge}ing at {second.name} words"
        if self.distance == 0 and second.layer == "rules":
            return f"{first.said()} and {second.said()} at one word"
        if self.distance == 0 or second.kind == "edge" != first.kind:
            return f"{first.said()} at {second.said()}"
        if first.kind == "edge":
            return f"{second.said()} at {first.said()}"
        if first.kind == second.kind == "any_case":
            return f"the words “{first.name} {'… ' * (self.distance - 1)}{second.name}”"
        return f"{first.said()} {'two words ' * (self.distance - 1)}before {second.said()}"

    @property
    def in_brief(self) -> tuple[str, str]:
        """A shorter label in two parts, a subject and where it stands, such as “is” and " at the start"."""
        if not all(atom.kind in (*_LEXICAL, "ending", "tag", "edge") for atom in self.atoms):
            return self.label, ""
        first, *others = (
            {"ending": f"-{atom.name}", "tag": f"<{atom.name}>", "edge": ""}.get(
                atom.kind, f"“{atom.name}”"
            )
            for atom in self.atoms
        )
        if not others:
            return first, ""
        if not (first and others[0]):
            return first or others[0], f" at the {'end' if first else 'start'}"
        return first, f" {'before' if self.distance == 1 else '…'} {others[0]}"

    def pattern(self, sentences: int) -> Pattern:
        return Pattern(key=self.key, label=self.label, kind=self.kind, sentences=sentences)
