"""What a lexicon tells about words: their types, the open classes, and how those inflect."""

import random
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import EntryRow
from parsemine.errors import Invalid
from parsemine.repairs.lexicon.proposals import MORPHOLOGY
from parsemine.schemas.repairs import Category

_NAMES: dict[Category, str] = {
    "noun": "n|nc|nn|nns|noun",
    "verb": "v|vb[dgnpz]?|verb",
    "adjective": "a|aj|jj|adj|adjective",
}
_OPEN_SIZE = 20  # the fewest forms of an open type
_SAMPLE = 300
_REGULAR = 0.04  # the share of a type's forms that a pattern must fit


@dataclass(frozen=True)
class Pattern:
    """Forms of one type become forms of another by swapping an ending."""

    old: str
    new: str
    target: str
    share: float


def attributes(kind: str) -> list[str]:
    return re.findall(r"[^\W_]+", kind)


def load_types(session: Session, lexicon_id: int) -> dict[str, tuple[str, ...]]:
    rows = select(EntryRow.form, EntryRow.type, EntryRow.morphology).filter_by(lexicon=lexicon_id)
    types: dict[str, tuple[str, ...]] = {}
    names: dict[str, str] = {}
    for form, kind, morphology in session.execute(rows.execution_options(yield_per=10_000)):
        name = f"{kind}{MORPHOLOGY}{morphology}" if morphology else kind
        types[form] = (*types.get(form, ()), names.setdefault(name, name))
    return types


class Knowledge:
    def __init__(
        self, types: Mapping[str, tuple[str, ...]], open_types: Mapping[str, Category]
    ) -> None:
        self.types = types
        forms = defaultdict(list)
        for form, kinds in types.items():
            for kind in kinds:
                forms[kind].append(form)
        self.open_types = dict(open_types) or {
            kind: category
            for kind in sorted(forms)
            for category, names in _NAMES.items()
            if len(forms[kind]) >= _OPEN_SIZE and re.match(rf"({names})(?![a-z])", kind.lower())
        }
        if not self.open_types:
            raise Invalid(
                "no type of the lexicon looks like a noun, verb or adjective; give open_types"
            )
        self._ordered = sorted(types)
        self.patterns = {
            kind: self._patterns(kind, sorted(forms[kind])) for kind in self.open_types
        }
        self.frames = self._frames()

    def _patterns(self, kind: str, forms: list[str]) -> list[Pattern]:
        sample = random.Random(0).sample(forms, min(len(forms), _SAMPLE))
        counts: Counter[tuple[str, str, str]] = Counter()
        for form in sample:
            stem = form[: max(len(form) - 3, 3)]
            start = bisect_left(self._ordered, stem)
            for other in self._ordered[start : start + 200]:
                if not other.startswith(stem):
                    break
                shared = next(n for n in range(len(form), -1, -1) if other.startswith(form[:n]))
                if other != form and len(other) - shared <= 4:
                    related = (
                        t
                        for t in self.types[other]
                        if self.open_types.get(t) == self.open_types[kind]
                    )
                    counts.update(
                        (form[shared:], other[shared:], target)
                        for target in related
                        if target != kind
                    )
        regular = max(_REGULAR * len(sample), 3)
        return [
            Pattern(*key, count / len(sample))
            for key, count in counts.most_common()
            if count >= regular
        ]

    def _frames(self) -> dict[str, str]:
        """Types that mostly inflect into each other belong to one frame, named after one of them."""
        frames = {kind: kind for kind in self.open_types}
        for kind in self.open_types:
            for target, share in self._shares(kind).items():
                if share >= 0.5:
                    old, new = frames[target], frames[kind]
                    frames = {
                        each: new if frame == old else frame for each, frame in frames.items()
                    }
        return frames

    def _shares(self, kind: str) -> dict[str, float]:
        shares: defaultdict[str, float] = defaultdict(float)
        for pattern in self.patterns[kind]:
            shares[pattern.target] += pattern.share
        return shares

    def inflects(self, kind: str) -> bool:
        return max(self._shares(kind).values(), default=0) >= 0.5

    def paradigm(self, word: str, kind: str, corpus: Container[str]) -> set[str]:
        """The other forms that the word would have as this type, of those that are attested."""
        fitting = (each for each in self.patterns[kind] if word.endswith(each.old))
        made = {word[: len(word) - len(each.old)] + each.new for each in fitting}
        return {form for form in made if form in corpus or form in self.types}

    def paradigms(self, word: str, corpus: Container[str]) -> dict[str, list[str]]:
        found = ((kind, self.paradigm(word, kind, corpus)) for kind in self.open_types)
        return {kind: sorted(forms) for kind, forms in found if forms}

    def of_category(self, kinds: Iterable[str], category: Category) -> list[str]:
        return [kind for kind in kinds if self.open_types.get(kind) == category]

    def particles(self) -> set[str]:
        """The words of the lexicon that often stand before a verb to make another."""
        verbs = {form for form, kinds in self.types.items() if self.of_category(kinds, "verb")}
        heads = Counter(
            v[:n] for v in verbs for n in range(2, min(len(v) - 2, 7)) if v[n:] in verbs
        )
        return {head for head, count in heads.items() if count >= 10 and head in self.types}
