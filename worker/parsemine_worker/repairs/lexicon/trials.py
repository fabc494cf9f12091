"""Tries each candidate entry alone, and keeps those that mend a word's failures."""

from collections import Counter
from collections.abc import Sequence

from parsemine.repairs.lexicon.tables import ParseRequestRow
from parsemine.schemas.repairs import NewEntry, RepairSettings
from parsemine_worker.repairs.lexicon.classifier import Classifier
from parsemine_worker.repairs.lexicon.knowledge import Knowledge
from parsemine_worker.repairs.lexicon.plan import Plan, Request, TrialEntry

_ENOUGH = 0.5  # of a word's failures, for its entries together
_WORTH_HAVING = 0.1  # of them, for what one more entry adds


def candidates(
    knowledge: Knowledge, plan: Plan, settings: RepairSettings, answered: Sequence[ParseRequestRow]
) -> None:
    """Give the plan each word's new types and candidates: the gaps that it fits, then the classifier's."""
    probes: dict[str, list[ParseRequestRow]] = {}
    for probe in answered:
        probes.setdefault(probe.word or "", []).append(probe)
    parses = {
        word: [
            known
            for probe in word_probes
            if (known := [t for t in probe.types or () if t in knowledge.open_types])
        ]
        for word, word_probes in probes.items()
    }
    classifier = Classifier(knowledge, plan, parses)
    for selected in plan.words:
        word, known_types = selected.word, knowledge.types.get(selected.word, ())
        used = Counter(kind for types in parses.get(word, ()) for kind in types)
        selected.new_types = {k: n for k, n in used.most_common() if k not in known_types}
        chances = classifier.propose(word)
        gaps = {
            kind: gap.share
            for kind, gap in knowledge.lemmas.gaps(word).items()
            if kind not in known_types and knowledge.suits_case(word, kind)
        }
        most, lemmas = settings.max_entries, plan.lemmas.get(word, {})
        plan.candidates[word] = [
            TrialEntry(
                type=kind,
                lemma=lemmas.get(kind, word)
                if knowledge.lemmas.are_known
                else min([word, *plan.paradigms[word].get(kind, ())], key=len),
                probability=gaps.get(kind) or chances[kind],
                fills_a_gap=kind in gaps,
                used=used[kind],
                probed=len(probes.get(word, ())),
                examples=[e.position for e in probes.get(word, ()) if kind in (e.types or ())][:3],
            )
            for kind in dict.fromkeys([*list(gaps)[: 2 * most], *list(chances)[:most]])
        ]


def own_sentences(plan: Plan) -> dict[str, list[int]]:
    """For each word with candidates, its failures that hold no other such word; or else all of them."""
    words = [word for word, options in plan.candidates.items() if options]
    holders = Counter(at for word in words for at in plan.failed[word])
    return {w: [at for at in plan.failed[w] if holders[at] == 1] or plan.failed[w] for w in words}


def trial(plan: Plan) -> tuple[list[NewEntry], list[Request]]:
    """Each word's candidate at the place `plan.trial`. An adapter adds a round's entries all at once."""
    tried = {
        w: options[plan.trial - 1]
        for w, options in plan.candidates.items()
        if len(options) >= plan.trial
    }
    sentences = own_sentences(plan)
    positions = sorted({at for word in tried for at in sentences[word]})
    entries = [
        NewEntry(word=word, type=entry.type, lemma=entry.lemma) for word, entry in tried.items()
    ]
    return entries, [(f"trial {plan.trial}", at, None) for at in positions]


def chosen(
    entries: list[TrialEntry], mended: list[set[int]], failures: int, settings: RepairSettings
) -> list[int]:
    """The places of the candidates to propose, given what each mends: a few that together mend enough."""
    places: list[int] = []
    covered: set[int] = set()
    least = 1 if settings.every_word else max(_WORTH_HAVING * failures, 1)
    for place, sentences in enumerate(mended):
        gaps_suffice = len(covered) >= _ENOUGH * failures and all(
            entries[taken].fills_a_gap for taken in places
        )
        if gaps_suffice and not entries[place].fills_a_gap and not settings.every_word:
            break
        is_new = len(sentences if settings.every_word else sentences - covered) >= least
        if is_new and len(places) < settings.max_entries:
            places.append(place)
            covered |= sentences
    return places if settings.every_word or len(covered) >= _ENOUGH * failures else []
