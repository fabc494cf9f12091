"""A sentence's words with their possible features, and the tests and paths of a language file over them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from parsemine.formats.trees.conllu import DEPREL, FORM, HEAD, LEMMA, UPOS
from parsemine.repairs.agreement.language import Language, Test, plain
from parsemine_worker.repairs.agreement.morphology import Morphology, Values, WordReading


@dataclass(eq=False)
class TreeWord:
    number: int  # 0 for one that stands for a coordination, or for a rule's own values
    values: Values
    written: str = ""
    upos: str = ""
    rel: str = ""
    lemma: str = ""
    readings: list[WordReading] = field(default_factory=list)
    changeable: bool = False
    head: "TreeWord | None" = None
    dependents: list["TreeWord"] = field(default_factory=list)

    @property
    def form(self) -> str:
        return plain(self.written)


class AgreementTree:
    def __init__(
        self, rows: Sequence[Sequence[str]], language: Language, morphology: Morphology
    ) -> None:
        self.language, self.morphology = language, morphology
        # A head with n dependents is asked about them by each of them, so it keeps its answers.
        self._passing: dict[tuple[TreeWord, int, bool], list[TreeWord]] = {}
        self.open = {name: frozenset(values) for name, values in language.features.items()}
        self.words = [
            TreeWord(number, self.open, row[FORM], row[UPOS], row[DEPREL], plain(row[LEMMA]))
            for number, row in enumerate(rows, 1)
        ]
        for word, row in zip(self.words, rows, strict=True):
            if row[HEAD] != "0":
                word.head = self.words[int(row[HEAD]) - 1]
                word.head.dependents.append(word)
        for word, following in zip(self.words, [*self.words[1:], None], strict=True):
            forms = [word.form]
            if following and language.spelling.vowel.match(following.form):
                forms += language.spelling.underlying(word.form, word.upos)
            word.readings = [
                reading for form in forms for reading in morphology.analyse(form, word.upos)
            ]
            if word.upos != "PRON":  # "elle" has the lemma "lui", yet as a subject it becomes "il"
                word.readings.sort(key=lambda reading: reading.lemma != word.lemma)
            if word.lemma == "_" and word.readings:
                word.lemma = word.readings[0].lemma
        for word in self.words:
            self._settle(word)
        self._passing.clear()

    def _settle(self, word: TreeWord) -> None:
        for assumption in self.language.assume:
            if self.passes(word, assumption.when):
                word.values = self.fixed(assumption.model_extra or {})
                return
        for role in self.language.role:
            kept = [reading for reading in word.readings if role.tenses.search(reading.tenses)]
            if kept and self.passes(word, role.when):
                word.readings = kept
                break
        if word.readings:
            word.values = {
                name: frozenset().union(*(r.values[name] for r in word.readings))
                for name in self.open
            }
            word.values = self.morphology.widened(word.values, word.readings, word.form, word.upos)
            word.changeable = not self.passes(word, self.language.words.unchangeable)
        if self.passes(word, self.language.words.third_person):
            word.values = {**word.values, "person": frozenset("3")}

    def fixed(self, values: dict[str, str]) -> Values:
        return {**self.open, **{name: frozenset([value]) for name, value in values.items()}}

    def passes(self, word: TreeWord, test: Test, *, with_tenses: bool = True) -> bool:
        for pattern, value in (
            *((test.upos, word.upos), (test.rel, word.rel), (test.lemma, word.lemma)),
            *((test.form, word.form), (test.written, word.written)),
        ):
            if pattern and not pattern.fullmatch(value):
                return False
        return (
            (not with_tenses or self._has_tense(word, test))
            and test.known in (None, bool(word.readings))
            and test.before in (None, bool(word.head and word.number < word.head.number))
            and (not test.after or self._comes_after(word, test.after))
            and (not test.precedes or self._comes_before(word, test.precedes))
            and (not test.named or self.passes(word, self.language.tests[test.named]))
            and not (test.unless and self.passes(word, test.unless))
            and (not test.any or any(self.passes(word, alternative) for alternative in test.any))
            and all(any(self.follow(word, path)) for path in test.has)
            and not any(any(self.follow(word, path)) for path in test.lacks)
        )

    def _dependents(self, word: TreeWord, test: Test, with_tenses: bool) -> list[TreeWord]:
        if not word.dependents:
            return []
        key = word, id(test), with_tenses
        if key not in self._passing:
            self._passing[key] = [
                dependent
                for dependent in word.dependents
                if self.passes(dependent, test, with_tenses=with_tenses)
            ]
        return self._passing[key]

    def _comes_after(self, word: TreeWord, test: Test) -> bool:
        siblings = self._dependents(word.head, test, True) if word.head else []
        return bool(siblings) and siblings[0].number < word.number

    def _comes_before(self, word: TreeWord, test: Test) -> bool:
        siblings = self._dependents(word.head, test, True) if word.head else []
        return bool(siblings) and siblings[-1].number > word.number

    def _has_tense(self, word: TreeWord, test: Test) -> bool:
        return not test.tenses or any(
            test.tenses.search(reading.tenses) for reading in word.readings
        )

    def follow(self, word: TreeWord, path: Sequence[Test]) -> Iterator[TreeWord]:
        if not path:
            yield word
            return
        step = path[0]
        if step.up:
            found = (
                [word.head] if word.head and self.passes(word.head, step, with_tenses=False) else []
            )
        elif step.beside:
            place = word.number - 1 + step.beside
            neighbours = self.words[place : place + 1] if place >= 0 else []
            found = [
                neighbour
                for neighbour in neighbours
                if self.passes(neighbour, step, with_tenses=False)
            ]
        else:
            found = self._dependents(word, step, False)
        itself = [word] if step.or_self or (step.else_self and not found) else []
        for reached in chain(itself, islice(found, 1 if step.first else None)):
            if self._has_tense(reached, step):
                yield from self.follow(reached, path[1:])
