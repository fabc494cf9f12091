"""Ranks a word's lexical types with a maximum-entropy model, and filters the ranking."""

from collections import Counter
from collections.abc import Mapping, Sequence

from sklearn.feature_extraction import DictVectorizer
from sklearn.linear_model import LogisticRegression

from parsemine_worker.repairs.lexicon.knowledge import Knowledge, attributes
from parsemine_worker.repairs.lexicon.plan import Plan

_COVERED = 0.8  # of the parses, by the types that become features
_RARE_FRAME = 0.05
_DISCARDED_MASS = 0.05

Parses = Mapping[str, Sequence[Sequence[str]]]  # by word: the types in each of its best parses


def usage(parses: Sequence[Sequence[str]]) -> dict[str, float]:
    """Each type's share of the parses, the commonest first. Types that tie in a parse share it."""
    shares: dict[str, float] = {}
    for types in parses:
        for kind in types:
            shares[kind] = shares.get(kind, 0) + 1 / len(types) / len(parses)
    return dict(sorted(shares.items(), key=lambda item: (-item[1], item[0])))


def leading(shares: Mapping[str, float], mass: float) -> list[str]:
    """The fewest of the first entries that hold this much of the total."""
    taken, left = [], mass * sum(shares.values())
    for kind, share in shares.items():
        if left > 1e-12:
            taken.append(kind)
        left -= share
    return taken


class Classifier:
    def __init__(self, knowledge: Knowledge, plan: Plan, parses: Parses) -> None:
        self._knowledge, self._plan, self._parses = knowledge, plan, parses
        self._particles = tuple(knowledge.particles())
        self._vectorizer, self._model = DictVectorizer(), None
        # A known word teaches those of its types that its sentences had a use for.
        examples = [
            (self.features(word), kind)
            for word in plan.training
            for kind in usage(parses.get(word, ()))
            if kind in knowledge.types.get(word, ())
        ]
        if len({kind for _, kind in examples}) > 1:
            rows = self._vectorizer.fit_transform([features for features, _ in examples])
            self._model = LogisticRegression(max_iter=500).fit(rows, [kind for _, kind in examples])

    def features(self, word: str) -> dict[str, float]:
        """Those of the paper's Table 1."""
        used = leading(usage(self._parses.get(word, ())), _COVERED)
        names = [
            *(f"prefix {word[:n]}" for n in range(1, 5)),
            *(f"suffix {word[-n:]}" for n in range(1, 5)),
            f"particle {word.startswith(self._particles)}",
            f"hyphen {'-' in word}",
            *(f"paradigm {kind}" for kind in self._plan.paradigms[word]),
            *(f"type {kind}" for kind in used),
            *(f"attribute {attribute}" for kind in used for attribute in attributes(kind)),
        ]
        return dict.fromkeys(names, 1.0)

    def propose(self, word: str) -> dict[str, float]:
        """The types that a word should gain, the likeliest first, with their probabilities."""
        used = usage(self._parses.get(word, ()))
        predicted = used
        if self._model:
            (row,) = self._model.predict_proba(self._vectorizer.transform([self.features(word)]))
            predicted = dict(zip(map(str, self._model.classes_), map(float, row), strict=True))
        # A type that no parse used can repair no sentence, and entries are only ever added.
        lacking = [kind for kind in used if kind not in self._knowledge.types.get(word, ())]
        kept = [
            kind
            for kind in lacking
            if self._knowledge.suits_case(word, kind)
            and self._has_paradigm(word, kind)
            and self._is_frequent(word, kind)
        ]
        ranked = sorted(
            ((kind, predicted.get(kind, 1e-6)) for kind in kept), key=lambda item: -item[1]
        )
        total = sum(probability for _, probability in ranked)
        shares = {kind: probability / total for kind, probability in ranked}
        return {kind: shares[kind] for kind in leading(shares, 1 - _DISCARDED_MASS)}

    def _has_paradigm(self, word: str, kind: str) -> bool:
        knowledge = self._knowledge
        exempt = knowledge.open_types[kind] == "noun" or not knowledge.inflects(kind)
        families = map(knowledge.families.get, self._plan.paradigms[word])
        return exempt or knowledge.families[kind] in families

    def _is_frequent(self, word: str, kind: str) -> bool:
        """Whether a verb's frame is common enough among the parses of all its paradigm's forms."""
        knowledge = self._knowledge
        if knowledge.open_types[kind] != "verb":
            return True
        forms = [word, *self._plan.paradigms[word].get(kind, ())]
        parses = (
            knowledge.of_category(types, "verb")
            for form in forms
            for types in self._parses.get(form, ())
        )
        verbal = [{knowledge.frames[verb_type] for verb_type in types} for types in parses if types]
        frames = Counter(frame for parse_frames in verbal for frame in parse_frames)
        return frames[knowledge.frames[kind]] >= _RARE_FRAME * len(verbal)
