"""Analysis and generation, both from the one lexicon."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher

from parsemine.repairs.agreement.language import Language

Values = Mapping[str, frozenset[str]]


@dataclass(frozen=True)
class WordReading:
    form: str
    category: str
    lemma: str
    tenses: str
    rest: str  # what else the code says, such as a possessor
    values: Values  # a feature that the code leaves open has all its values


class Morphology:
    def __init__(
        self, language: Language, entries: Iterable[tuple[str, str, str | None, str | None]]
    ) -> None:
        self._genders = frozenset(language.features.get("gender", ()))
        self._codes = codes = language.lexicon
        self._by_form: defaultdict[str, list[WordReading]] = defaultdict(list)
        self._by_lemma: defaultdict[tuple[str, str], list[WordReading]] = defaultdict(list)
        replaced = {entry[:2] for entry in codes.corrections}
        parsed: dict[str, tuple[str, str, Values]] = {}
        for form, category, lemma, code in (
            *(e for e in entries if e[:2] not in replaced),
            *codes.corrections,
        ):
            if (code := code or "") not in parsed:
                found = codes.morphology.fullmatch(code)
                groups = found.groupdict() if found else {}
                values = {
                    name: frozenset(groups.get(name) or every)
                    for name, every in language.features.items()
                }
                parsed[code] = groups.get("tenses", ""), groups.get("rest", code), values
            reading = WordReading(form, category, lemma or form, *parsed[code])
            self._by_form[form].append(reading)
            self._by_lemma[reading.lemma, category].append(reading)

    def analyse(self, form: str, upos: str) -> list[WordReading]:
        """The readings in the first category that has any; for a pronoun, in all of them."""
        by_category = (
            [reading for reading in self._by_form.get(form, ()) if reading.category == category]
            for category in self._codes.categories.get(upos, ())
        )
        found = list(filter(None, by_category))
        return [
            reading for readings in (found if upos == "PRON" else found[:1]) for reading in readings
        ]

    def widened(self, values: Values, readings: list[WordReading], form: str, upos: str) -> Values:
        """With what a word may have beyond its own entries."""
        category, either = self._codes.borrowed.get(upos), self._codes.either_gender
        more = [
            reading.values
            for reading in self._by_form.get(form, ())
            if reading.category == category
        ]
        found = {
            name: possible.union(*(borrowed[name] for borrowed in more))
            for name, possible in values.items()
        }
        if (
            upos == "NOUN"
            and either
            and any(either.fullmatch(reading.lemma) for reading in readings)
        ):
            found["gender"] = self._genders
        return found

    def generate(self, readings: list[WordReading], wanted: Values) -> WordReading | None:
        """The form nearest to one of these readings that has the wanted values, and is otherwise the same."""
        for reading in readings:
            fitting = [
                other
                for other in self._by_lemma[reading.lemma, reading.category]
                if other.rest == reading.rest
                and (set(other.tenses) & set(reading.tenses) or other.tenses == reading.tenses)
                and all(
                    other.values[name] & wanted.get(name, present)
                    for name, present in reading.values.items()
                )
                and not self._codes.unusable.fullmatch(other.form)
            ]
            if fitting:
                return max(fitting, key=lambda other: _nearness(reading, other))
        return None


def _nearness(reading: WordReading, other: WordReading) -> tuple[bool, float, str]:
    return (
        reading.tenses[:1] in other.tenses,
        SequenceMatcher(None, reading.form, other.form).ratio(),
        other.form,
    )
