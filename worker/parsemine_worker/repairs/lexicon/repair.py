"""The job behind a lexicon repair. It runs once before each round of parsing, and once after the last.

selecting → probing (every open type) → verifying (the proposals) → rechecking (the ceiling) → done
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus import lexicons, load
from parsemine.repairs.lexicon.tables import ParseRequestRow, ProposalRow, RepairRow
from parsemine.schemas.repairs import NewEntry, RepairSettings, RepairSummary, Round
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.repairs.lexicon.classifier import Classifier
from parsemine_worker.repairs.lexicon.knowledge import Knowledge, load_types
from parsemine_worker.repairs.lexicon.selection import Plan, Request, select_words

_NEXT = {
    "selecting": "probing",
    "probing": "verifying",
    "verifying": "rechecking",
    "rechecking": "done",
}


def run(attempt: Attempt) -> None:
    repair_id = attempt.subject(RepairRow).id
    with attempt.publishing() as session:
        with session.no_autoflush:  # nothing is written before the job's row is held
            repair = session.get_one(RepairRow, repair_id)
            own = (
                select(ParseRequestRow).filter_by(repair_id=repair.id).order_by(ParseRequestRow.id)
            )
            answered = session.scalars(own).all()
            proposals = list(session.scalars(select(ProposalRow).filter_by(repair_id=repair.id)))
            requests: list[Request] = []
            stage, plan, round = repair.stage, repair.plan, repair.round
            work = _Work(session, repair, answered, proposals)
            while stage != "done" and not requests:
                attempt.report(stage)
                requests, stage = getattr(work, f"after_{stage}")(), _NEXT[stage]
                plan, round = work.plan.model_dump(mode="json"), work.round.model_dump()
        attempt.hold(session)
        repair.stage, repair.plan, repair.round = stage, plan, round
        session.add_all(proposals)
        session.add_all(
            ParseRequestRow(
                repair_id=repair.id, id=number, purpose=purpose, position=position, word=word
            )
            for number, (purpose, position, word) in enumerate(requests, len(answered) + 1)
        )
        if stage == "done":
            repair.summary = work.summary().model_dump(mode="json")


class _Work:
    plan: Plan
    round: Round

    def __init__(
        self,
        session: Session,
        repair: RepairRow,
        answered: Sequence[ParseRequestRow],
        proposals: list[ProposalRow],
    ) -> None:
        self._session, self._repair, self._answered, self._proposals = (
            session,
            repair,
            answered,
            proposals,
        )
        self._settings = RepairSettings(**repair.settings)
        if repair.round:
            self.plan, self.round = Plan(**repair.plan), Round(**repair.round)

    def _knowledge(self) -> Knowledge:
        lexicon = lexicons.required(self._session, self._repair.run.parser)
        return Knowledge(load_types(self._session, lexicon.id), self._settings.open_types)

    def _positions(self, purpose: str, *, parsed: bool | None = None) -> set[int]:
        own = (each for each in self._answered if each.purpose == purpose)
        return {each.position for each in own if parsed in (None, each.parsed)}

    def after_selecting(self) -> list[Request]:
        knowledge = self._knowledge()
        self.plan, requests = select_words(
            self._session, self._repair.run, self._settings, knowledge
        )
        self.round = Round(open_types=list(knowledge.open_types), entries=[])
        return requests

    def after_probing(self) -> list[Request]:
        knowledge, probes = self._knowledge(), defaultdict(list)
        for each in self._answered:
            probes[each.word or ""].append(each)
        parses = {
            word: [
                known
                for each in own
                if (known := [t for t in each.types or () if t in knowledge.open_types])
            ]
            for word, own in probes.items()
        }
        classifier = Classifier(knowledge, self.plan, parses)
        for selected in reversed(self.plan.words):  # lists show the newest first
            word = selected.word
            used = Counter(kind for types in parses.get(word, ()) for kind in types)
            selected.new_types = {
                k: n for k, n in used.most_common() if k not in knowledge.types.get(word, ())
            }
            best = list(classifier.propose(word).items())[: self._settings.max_entries]
            for kind, probability in reversed(best):
                places = [each.position for each in probes[word] if kind in (each.types or ())][:3]
                examples = load.records(self._session, self._repair.run, places)
                self._proposals.append(
                    ProposalRow(
                        repair_id=self._repair.id,
                        word=word,
                        type=kind,
                        category=knowledge.open_types[kind],
                        lemma=min([word, *self.plan.paradigms[word].get(kind, ())], key=len),
                        probability=probability,
                        used=used[kind],
                        probed=len(probes[word]),
                        examples=[each.text or " ".join(each.tokens or ()) for each in examples],
                        sentences=len(self.plan.failed[word]),
                    )
                )
        self.round.entries = [NewEntry.model_validate(each) for each in self._proposals]
        return [
            (purpose, position, None)
            for purpose, sentences in (("recover", self.plan.failed), ("keep", self.plan.parsed))
            for position in sorted({at for each in self._proposals for at in sentences[each.word]})
        ]

    def after_verifying(self) -> list[Request]:
        """What still fails gets every type that a probe used. What seems lost gets no change at all."""
        self.round.entries = [
            NewEntry(word=w.word, type=kind) for w in self.plan.words for kind in w.new_types
        ]
        hopeful = {
            at for each in self.plan.words if each.new_types for at in self.plan.failed[each.word]
        }
        requests: list[Request] = [
            ("ceiling", at, None)
            for at in sorted(hopeful - self._positions("recover", parsed=True))
        ]
        return requests + [
            ("unchanged", at, None) for at in sorted(self._positions("keep", parsed=False))
        ]

    def after_rechecking(self) -> list[Request]:
        return []

    def summary(self) -> RepairSummary:
        recovered = self._positions("recover", parsed=True)
        for each in self._proposals:
            each.recovered = len(recovered.intersection(self.plan.failed[each.word]))
        return RepairSummary(
            words=self.plan.words,
            unknown_words=self.plan.unknown_words,
            sentences=len({at for places in self.plan.failed.values() for at in places}),
            recovered=len(recovered),
            ceiling=len(recovered | self._positions("ceiling", parsed=True)),
            checked=len(self._positions("keep")),
            lost=sorted(self._positions("unchanged", parsed=True)),
            controls=len(self._positions("control")),
            controls_parsed=len(self._positions("control", parsed=True)),
        )
