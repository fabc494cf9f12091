"""What a lexicon tells about words: their types, the open classes, and how those inflect."""

import random
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import takewhile
from statistics import fmean
from sys import intern

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import EntryRow
from parsemine.schemas.repairs import MORPHOLOGY, Category
from parsemine_worker.repairs.lexicon.classes import Classes, base
from parsemine_worker.repairs.lexicon.lemmas import Lemmas

_SAMPLE = 300
_REGULAR = 0.04  # the share of a type's forms that a pattern must fit
_RARE_CASE = 0.05

Entry = tuple[str, str, str | None]  # form, type and lemma


@dataclass(frozen=True)
class EndingSwap:
    """Forms of one type become forms of another by swapping an ending."""

    old: str
    new: str
    target: str
    share: float


def attributes(kind: str) -> list[str]:
    return re.findall(r"[^\W_]+", kind)


def load_entries(session: Session, lexicon_id: int) -> list[Entry]:
    rows = select(EntryRow.form, EntryRow.type, EntryRow.morphology, EntryRow.lemma)
    found = session.execute(rows.filter_by(lexicon=lexicon_id).execution_options(yield_per=10_000))
    return [
        (
            form,
            intern(f"{kind}{MORPHOLOGY}{morphology}" if morphology else kind),
            lemma and intern(lemma),
        )
        for form, kind, morphology, lemma in found
    ]


class Knowledge:
    def __init__(self, entries: Sequence[Entry], open_types: Mapping[str, Category]) -> None:
        self._entries = entries
        self.types: dict[str, tuple[str, ...]] = {}
        forms = defaultdict(list)
        for form, kind, _ in entries:
            if kind not in (known := self.types.get(form, ())):
                self.types[form] = (*known, kind)
                forms[kind].append(form)
        self.classes = Classes(((lemma or form, kind) for form, kind, lemma in entries), open_types)
        self.open_types = self.classes.open
        # Types inflect into each other within a category; or, where that is unknown, within a base type.
        self.families = {
            k: base(k) if c == "other" and base(k) != k else c for k, c in self.open_types.items()
        }
        self._capitals = {
            kind: fmean([form[:1].isupper() for form in forms[kind]] or [0])
            for kind in self.open_types
        }
        self._ordered = sorted(self.types)
        self._relatives = cache(self._relatives_of)
        self.patterns = {
            kind: self._patterns(kind, sorted(forms[kind])) for kind in self.open_types
        }
        self._endings = {k: {(p.old, p.new) for p in swaps} for k, swaps in self.patterns.items()}
        self.frames = self._frames()

    @cached_property
    def lemmas(self) -> Lemmas:
        return Lemmas(
            ((f, kind, lemma) for f, kind, lemma in self._entries if lemma), self.open_types
        )

    def suits_case(self, word: str, kind: str) -> bool:
        """Whether the type's words are written as this one is, with a capital or without."""
        return abs(word[:1].isupper() - self._capitals[kind]) <= 1 - _RARE_CASE

    def _relatives_of(self, form: str) -> list[tuple[tuple[str, str], str]]:
        """The forms that differ from this one by a short ending, each after the two endings."""
        stem, found = form[: max(len(form) - 3, 3)], []
        start = bisect_left(self._ordered, stem)
        for other in takewhile(
            lambda later: later.startswith(stem), self._ordered[start : start + 200]
        ):
            shared = len(stem)
            while shared < len(form) and other[shared : shared + 1] == form[shared]:
                shared += 1
            if other != form and len(other) - shared <= 4:
                found.append(((form[shared:], other[shared:]), other))
        return found

    def _patterns(self, kind: str, forms: list[str]) -> list[EndingSwap]:
        sample = random.Random(0).sample(forms, min(len(forms), _SAMPLE))
        regular, by_endings = max(_REGULAR * len(sample), 3), defaultdict(list)
        for form in sample:
            for endings, other in self._relatives(form):
                by_endings[endings].append(other)
        family = {
            other_kind for other_kind, name in self.families.items() if name == self.families[kind]
        } - {kind}
        counts = Counter(
            (*endings, target)
            for endings, others in by_endings.items()
            if len(others) >= regular
            for other in others
            for target in self.types[other]
            if target in family
        )
        return [
            EndingSwap(*key, count / len(sample))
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
                        member: new if frame == old else frame for member, frame in frames.items()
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
        fitting = ((old, new) for old, new in self._endings[kind] if word.endswith(old))
        made = {word[: len(word) - len(old)] + new for old, new in fitting}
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
