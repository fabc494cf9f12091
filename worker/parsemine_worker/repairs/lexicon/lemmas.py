"""The lemma that a word would have under a type, from the lexicon's own lemmas and inflections."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from typing import NamedTuple

from parsemine_worker.repairs.lexicon.classes import base

_LIKELY = 0.3
_NEAREST, _ANALOGUES = 40, 200  # forms near a word; and forms of a type to compare each with
_ENDING = 4
_NEIGHBOURS = 300


class Gap(NamedTuple):
    lemma: str
    share: float  # of the other lemmas that bear out the analogy


def _shared(one: str, other: str) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(one), len(other)))


class Lemmas:
    def __init__(self, entries: Iterable[tuple[str, str, str]], open_types: Container[str]) -> None:
        """`entries`: form, type and lemma."""
        self._cells: defaultdict[tuple[str, str], set[str]] = defaultdict(set)  # by base and lemma
        self._changes: defaultdict[tuple[str, str], Counter[tuple[int, str]]] = defaultdict(Counter)
        self._kinds: defaultdict[tuple[str, str], list[str]] = defaultdict(
            list
        )  # by form and lemma
        self._backwards: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)  # by type
        self._forms = sorted({entry for entry in entries if entry[1] in open_types})
        for form, kind, lemma in self._forms:
            self._cells[base(kind), lemma].add(kind)
            self._kinds[form, lemma].append(kind)
            self._backwards[kind].append((form[::-1], lemma))
            shared = _shared(form, lemma)
            for length in range(len(form) - shared, min(_ENDING, len(form)) + 1):
                ending = form[len(form) - length :]
                self._changes[kind, ending][len(form) - shared, lemma[shared:]] += 1
        self.are_known = any(form != lemma for form, _, lemma in self._forms)
        for forms in self._backwards.values():
            forms.sort()

    def _near(self, word: str) -> list[tuple[str, str, str]]:
        """The entries that begin as the word does and differ least."""
        found = set()
        for stem in (word[:n] for n in range(max(len(word) - 3, min(len(word), 2)), len(word) + 1)):
            start = bisect_left(self._forms, (stem,))
            found |= {e for e in self._forms[start : start + _NEIGHBOURS] if e[0].startswith(stem)}
        return sorted(found, key=lambda e: (len(e[0]) + 2 * len(word) - 3 * _shared(e[0], word), e))

    def _analogies(self, word: str, form: str, kind: str) -> dict[str, float]:
        """The types that other lemmas reach from `kind` by the change of ending from `form` to `word`."""
        shared = _shared(form, word)
        old, new, forms = form[shared:][::-1], word[shared:], self._backwards[kind]
        start, end = bisect_left(forms, (old,)), bisect_left(forms, (f"{old}\U0010ffff",))
        alike = forms[start : end : (end - start) // _ANALOGUES + 1]
        made = ((backwards[len(old) :][::-1] + new, lemma) for backwards, lemma in alike)
        reached = Counter(other for analogue in made for other in self._kinds.get(analogue, ()))
        return {
            k: count / len(alike)
            for k, count in reached.items()
            if count > 1 and base(k) == base(kind)
        }

    def gaps(self, word: str) -> dict[str, Gap]:
        """The inflections that some lemma lacks and that the word looks like, the likeliest first."""
        support: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
        by_lemma: defaultdict[tuple[str, str], int] = defaultdict(int)
        for form, kind, lemma in self._near(word):
            by_lemma[key := (base(kind), lemma)] += 1
            if by_lemma[key] <= _NEAREST and len(by_lemma) <= _NEAREST:
                for other, share in self._analogies(word, form, kind).items():
                    if other not in self._cells[key]:
                        support[other, lemma].append(share)
        found: dict[str, Gap] = {}
        for kind, lemma in sorted(support, key=lambda key: -sum(support[key])):
            if (share := max(support[kind, lemma])) >= _LIKELY:
                found.setdefault(kind, Gap(lemma, share))
        return found

    def _by_analogy(self, word: str, kind: str) -> list[str]:
        """As the type's forms with the longest same ending lead to theirs."""
        endings = (word[len(word) - n :] for n in range(min(_ENDING, len(word) - 1), -1, -1))
        changes = (
            c
            for ending in endings
            for c, _ in self._changes.get((kind, ending), Counter()).most_common(3)
        )
        return [word[: len(word) - cut] + added for cut, added in changes]

    def guesses(self, word: str, kinds: Iterable[str]) -> dict[str, str]:
        """By type."""
        nearest = {base(kind): lemma for _, kind, lemma in reversed(self._near(word))}
        found = {}
        for kind in kinds:
            made = self._by_analogy(word, kind)
            known = [lemma for lemma in made if (base(kind), lemma) in self._cells]
            inflects = any(lemma != word for lemma in made)
            alike = [nearest[base(kind)]] if inflects and base(kind) in nearest else []
            found[kind] = [*known, *alike, *made, word][0]
        return found
