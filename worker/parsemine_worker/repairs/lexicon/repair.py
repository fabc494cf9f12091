"""The job behind a lexicon repair. It runs once before each round of parsing, and once after the last.

selecting → probing (every open type) → verifying (each candidate alone, then the proposals together) →
rechecking (the ceiling) → done
"""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus import lexicons, load
from parsemine.repairs.lexicon.proposals import add as add_proposals
from parsemine.repairs.lexicon.tables import ParseRequestRow, ProposalRow, RepairRow
from parsemine.schemas.repairs import (
    NewEntry,
    RepairSettings,
    RepairSummary,
    Round,
    SelectedWord,
    SetAsideWord,
)
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.repairs.lexicon import trials
from parsemine_worker.repairs.lexicon.classes import category
from parsemine_worker.repairs.lexicon.knowledge import Knowledge, load_entries
from parsemine_worker.repairs.lexicon.plan import Plan, Request
from parsemine_worker.repairs.lexicon.selection import select_words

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
            of_repair = (
                select(ParseRequestRow).filter_by(repair_id=repair.id).order_by(ParseRequestRow.id)
            )
            answered = session.scalars(of_repair).all()
            proposals = list(session.scalars(select(ProposalRow).filter_by(repair_id=repair.id)))
            requests: list[Request] = []
            stage, plan, round = repair.stage, repair.plan, repair.round
            work = _Work(session, repair, answered, proposals)
            while stage != "done" and not requests:
                attempt.report(stage)
                if stage == "verifying" and work.plan.trial:
                    requests = work.next_trial()
                else:
                    requests, stage = getattr(work, f"after_{stage}")(), _NEXT[stage]
                plan, round = work.plan.model_dump(mode="json"), work.round.model_dump()
        attempt.hold(session)
        repair.stage, repair.plan, repair.round = stage, plan, round
        add_proposals(session, repair.run.parser, proposals)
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
        return Knowledge(load_entries(self._session, lexicon.id), self._settings.open_types)

    def _positions(self, purpose: str, *, parsed: bool | None = None) -> set[int]:
        requests = (request for request in self._answered if request.purpose == purpose)
        return {request.position for request in requests if parsed in (None, request.parsed)}

    def after_selecting(self) -> list[Request]:
        knowledge = self._knowledge()
        self.plan, requests = select_words(
            self._session, self._repair.run, self._settings, knowledge
        )
        self.round = Round(open_types=list(knowledge.open_types), entries=[])
        return requests

    def after_probing(self) -> list[Request]:
        trials.candidates(self._knowledge(), self.plan, self._settings, self._answered)
        return self.next_trial()

    def next_trial(self) -> list[Request]:
        self.plan.trial += 1
        self.round.entries, requests = trials.trial(self.plan)
        sentences = trials.own_sentences(self.plan)
        if self.plan.trial == 1 and self._positions("control", parsed=True):
            # This is not the run's parser, so an entry gets no credit for what parses without it.
            requests += [("bare", at, None) for at in sorted(set().union(*sentences.values()))]
        if requests:
            return requests
        self.plan.trial, needless = 0, self._positions("bare", parsed=True)
        for selected in reversed(self.plan.words):  # lists show the newest first
            self._propose(selected, sentences.get(selected.word, []), needless)
        self.round.entries = [NewEntry.model_validate(proposal) for proposal in self._proposals]
        return [
            (purpose, position, None)
            for purpose, sentences in (("recover", self.plan.failed), ("keep", self.plan.parsed))
            for position in sorted(
                {at for proposal in self._proposals for at in sentences[proposal.word]}
            )
        ]

    def _propose(self, selected: SelectedWord, sentences: list[int], needless: set[int]) -> None:
        candidates = self.plan.candidates[selected.word]
        mended = [
            self._positions(f"trial {place}", parsed=True).intersection(sentences) - needless
            for place in range(1, len(candidates) + 1)
        ]
        if not (places := trials.chosen(candidates, mended, len(sentences), self._settings)):
            detail = (
                f"{len(set().union(*mended))} of {len(sentences)} parse"
                if candidates
                else "no type fits"
            )
            self.plan.set_aside.append(
                SetAsideWord(
                    word=selected.word,
                    suspicion=selected.suspicion,
                    reason="no-entry-helps",
                    detail=detail,
                )
            )
        for place in reversed(places):
            entry = candidates[place]
            shown = entry.examples or [at for at in sentences if at in mended[place]][:3]
            examples = load.records(self._session, self._repair.run, shown)
            self._proposals.append(
                ProposalRow(
                    **entry.model_dump(exclude={"examples", "fills_a_gap"}),
                    repair_id=self._repair.id,
                    word=selected.word,
                    category=self.plan.open_types.get(entry.type) or category(entry.type),
                    examples=[one.text or " ".join(one.tokens or ()) for one in examples],
                    sentences=len(sentences),
                    recovered=len(mended[place]),
                )
            )

    def after_verifying(self) -> list[Request]:
        """What still fails gets every type that a probe used. What seems lost gets no change at all."""
        self.round.entries += [
            NewEntry(
                word=w.word, type=kind, lemma=self.plan.lemmas.get(w.word, {}).get(kind, w.word)
            )
            for w in self.plan.words
            for kind in w.new_types
        ]
        hopeful = {
            at
            for selected in self.plan.words
            if selected.new_types
            for at in self.plan.failed[selected.word]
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
        needless = self._positions("bare", parsed=True)
        recovered = self._positions("recover", parsed=True) - needless
        for proposal in (
            proposal for proposal in self._proposals if proposal.recovered is None
        ):  # begun by 0.1.0
            proposal.recovered = len(recovered.intersection(self.plan.failed[proposal.word]))
        return RepairSummary(
            words=self.plan.words,
            unknown_words=self.plan.unknown_words,
            sentences=len({at for places in self.plan.failed.values() for at in places}),
            recovered=len(recovered),
            ceiling=len(recovered | self._positions("ceiling", parsed=True) - needless),
            checked=len(self._positions("keep")),
            lost=sorted(self._positions("unchanged", parsed=True)),
            controls=len(self._positions("control")),
            controls_parsed=len(self._positions("control", parsed=True)),
            open_types=self.plan.open_types,
            set_aside=sorted(self.plan.set_aside, key=lambda aside: (-aside.suspicion, aside.word)),
        )
