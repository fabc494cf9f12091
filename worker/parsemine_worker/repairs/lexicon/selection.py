"""Chooses the words to repair, the words to train on, and the sentences to parse again."""

import random
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import zip_longest

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.choices import Change, Verdict
from parsemine.corpus import load
from parsemine.corpus.tables import RunRow
from parsemine.mining import analyses
from parsemine.mining.tables import SuspectRow
from parsemine.releases.tables import ChangedFormRow
from parsemine.schemas.repairs import RepairSettings, SelectedWord
from parsemine_worker.repairs.lexicon import screening, unknown_words
from parsemine_worker.repairs.lexicon.knowledge import Knowledge
from parsemine_worker.repairs.lexicon.plan import Plan, Request

_PROBES, _TRAINING_PROBES, _PARADIGM_PROBES = 15, 5, 2  # sentences a word
_VERIFIED, _CHECKED, _CONTROLS = 300, 8, 50
_MAX_UNKNOWN = 1000
_SCREENED = 3  # suspects for each word that may be selected


class _Corpus:
    """Word counts, and for the lexicon's words the shortest sentences with each."""

    def __init__(
        self,
        session: Session,
        run: RunRow,
        knowledge: Knowledge,
        suspects: set[str],
        failures: set[int] | None,
    ) -> None:
        """`failures`: the only failed sentences that count, where a comparison names them."""
        self.counts: Counter[str] = Counter()
        self._places: defaultdict[tuple[str, Verdict], list[tuple[int, int]]] = defaultdict(list)
        for records in load.batches(session, run):
            for record in records:
                tokens = record.tokens or []
                self.counts.update(tokens)
                if (
                    record.verdict is Verdict.FAILED
                    and failures is not None
                    and record.line not in failures
                ):
                    continue
                for word in knowledge.types.keys() & tokens:
                    places = self._places[word, record.verdict]
                    if len(places) < (_VERIFIED if word in suspects else 4 * _TRAINING_PROBES):
                        places.append((len(tokens), record.line))

    def sentences(self, word: str, verdict: Verdict) -> list[int]:
        return [position for _, position in sorted(self._places.get((word, verdict), ()))]


def _suspects(
    session: Session, run: RunRow, settings: RepairSettings, findings: Mapping[str, int]
) -> dict[str, tuple[float, int]]:
    """Suspicion and failed sentences by form, best first.

    A word that is a finding counts whatever its suspicion: in a small corpus, the fix-point gives a
    frequent word's blame to the rare words beside it.
    """
    if settings.comparison:
        changed = select(ChangedFormRow).filter_by(
            comparison_id=settings.comparison, change=Change.REGRESSION
        )
        rows = session.scalars(changed.order_by(ChangedFormRow.rank))
        found = {
            r.form: (r.suspicion, r.main_sentences)
            for r in rows
            if r.score >= 1.5 or r.form in findings
        }
        return found | {w: (found.get(w, (0.0,))[0], count) for w, count in findings.items()}
    wanted = (
        select(SuspectRow.form, SuspectRow.suspicion, SuspectRow.failed_sentences)
        .filter_by(analysis=analyses.finished(session, run, None).number, length=1)
        .where((SuspectRow.suspicion > settings.suspicion_above) | SuspectRow.form.in_(findings))
        .order_by((SuspectRow.suspicion * SuspectRow.occurrences).desc(), SuspectRow.form)
    )
    found = {form: (suspicion, failed) for form, suspicion, failed in session.execute(wanted)}
    return found | {word: (0.0, count) for word, count in findings.items() if word not in found}


def select_words(
    session: Session, run: RunRow, settings: RepairSettings, knowledge: Knowledge
) -> tuple[Plan, list[Request]]:
    explained = screening.explained(session, run, settings)
    is_strict = settings.suspicion_above > RepairSettings().suspicion_above
    named = _suspects(session, run, settings, {} if is_strict else explained.words())
    suspects = {w: found for w, found in named.items() if any(map(str.isalpha, w))}
    least = 0 if settings.comparison else settings.failed_sentences_above
    words = [w for w, (_, failed) in suspects.items() if w in knowledge.types and failed > least]
    words = words[: _SCREENED * settings.max_words]
    corpus = _Corpus(session, run, knowledge, set(words), explained.newly_failing)
    failed = {word: corpus.sentences(word, Verdict.FAILED) for word in words}
    aside = []
    if not settings.every_word:
        suspicions = {word: suspects[word][0] for word in words}
        aside = list(screening.set_aside(explained, knowledge, suspicions, failed))
    gone = {screened_out.word for screened_out in aside}
    words = [word for word in words if word not in gone][: settings.max_words]
    unknown = [
        w for w in suspects if w not in knowledge.types and w.casefold() not in knowledge.types
    ]
    alphabet = Counter(
        c for word, _ in corpus.counts.most_common(5000) for c in word if c.islower()
    )
    letters = "".join(letter for letter, _ in alphabet.most_common(45))
    training = (
        _training_words(corpus, knowledge, set(suspects), settings.training_words) if words else []
    )
    plan = Plan(
        words=[
            SelectedWord(word=w, suspicion=suspects[w][0], failed_sentences=suspects[w][1])
            for w in words
        ],
        unknown_words=[
            unknown_words.explain(word, suspects[word][0], knowledge.types, corpus.counts, letters)
            for word in unknown[:_MAX_UNKNOWN]
        ],
        training=training,
        paradigms={word: knowledge.paradigms(word, corpus.counts) for word in (*words, *training)},
        failed={word: failed[word] for word in words},
        open_types=knowledge.open_types,
        set_aside=aside,
        parsed={word: corpus.sentences(word, Verdict.PARSED)[:_CHECKED] for word in words},
    )

    # Only the failed sentences show the reading that is missing.
    requests: list[Request] = [
        ("probe", at, word) for word in words for at in plan.failed[word][:_PROBES]
    ]
    relatives = {
        form
        for word in words
        for kind in knowledge.of_category(plan.paradigms[word], "verb")
        for form in plan.paradigms[word][kind]
    }
    for word in sorted({*training, *relatives} - set(words)):
        many = _TRAINING_PROBES if word in training else _PARADIGM_PROBES
        requests += [("probe", at, word) for at in corpus.sentences(word, Verdict.PARSED)[:many]]
    requests += [
        ("control", at, None) for word in words[:_CONTROLS] for at in plan.failed[word][:1]
    ]
    probed = {word for _, _, word in requests if word}
    guesses = {word: knowledge.lemmas.guesses(word, knowledge.open_types) for word in probed}
    for word in words:
        guesses[word] |= {kind: gap.lemma for kind, gap in knowledge.lemmas.gaps(word).items()}
    guesses = {
        word: {k: lemma for k, lemma in lemmas.items() if lemma != word}
        for word, lemmas in guesses.items()
    }
    plan.lemmas = {word: lemmas for word, lemmas in guesses.items() if lemmas}
    return plan, requests


def _training_words(
    corpus: _Corpus, knowledge: Knowledge, suspects: set[str], count: int
) -> list[str]:
    """Sound words with enough parsed sentences, taken from each open type in turn."""
    by_type = defaultdict(list)
    for word in sorted(corpus.counts.keys() & knowledge.types.keys() - suspects):
        if len(corpus.sentences(word, Verdict.PARSED)) >= 3:
            for kind in knowledge.open_types.keys() & knowledge.types[word]:
                by_type[kind].append(word)
    rng = random.Random(0)
    # The root of a type's size lets the large ones lead without leaving the small ones out.
    pools = [rng.sample(words, len(words)) for _, words in sorted(by_type.items())]
    turns = [
        pool[start::step]
        for pool in pools
        for step in [1 + int(len(pool) ** 0.5 / 8)]
        for start in range(step)
    ]
    return list(dict.fromkeys(word for row in zip_longest(*turns) for word in row if word))[:count]
