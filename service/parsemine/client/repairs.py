from collections.abc import Iterator
from typing import Any

from parsemine.choices import Decision
from parsemine.client.calls import Calls, Id, fields, id_of, merged
from parsemine.schemas.repairs import (
    Answers,
    Definitions,
    ParseRequest,
    Proposal,
    ProposalQuery,
    Repair,
    RepairSettings,
    Round,
)


class RepairCalls(Calls):
    def create_repair(self, run: Id, settings: RepairSettings | None = None) -> Repair:
        """Start learning the entries that a run's suspect words lack."""
        return self._call(Repair, "POST", f"{self._run(run)}/repairs", json=fields(settings))

    def repair(self, repair: Id) -> Repair:
        """A repair: its stage, and what it has verified."""
        return self._get(Repair, f"/repairs/{id_of(repair)}")

    def repair_round(self, repair: Id) -> Round:
        """The open types and the new entries that an adapter needs to answer the waiting requests."""
        return self._get(Round, f"/repairs/{id_of(repair)}/round")

    def parse_requests(self, repair: Id) -> Iterator[ParseRequest]:
        """The sentences that a repair is waiting for an adapter to parse."""
        return self._list(ParseRequest, f"/repairs/{id_of(repair)}/requests", limit=1000)

    def answer_requests(self, repair: Id, answers: Answers) -> Repair:
        """Send an adapter's answers. Once all requests of a round are answered, the repair continues."""
        return self._call(Repair, "PUT", f"/repairs/{id_of(repair)}/answers", json=fields(answers))

    def proposals(
        self, parser: str, query: ProposalQuery | None = None, **filters: Any
    ) -> Iterator[Proposal]:
        """The entries proposed for a parser.

        Keywords are the fields of `ProposalQuery`.
        """
        query = merged(ProposalQuery, query, filters)
        return self._list(Proposal, f"{self._parser(parser)}/proposals", query)

    def review_proposal(self, proposal: Id, decision: Decision) -> Proposal:
        """Accept or reject a proposed entry."""
        return self._call(
            Proposal, "PUT", f"/proposals/{id_of(proposal)}/decision", json={"decision": decision}
        )

    def define_proposals(self, repair: Id, definitions: Definitions) -> None:
        """Store the text of each of a repair's entries, in the syntax of the grammar's own file."""
        self._transport.send(
            "PUT", f"/repairs/{id_of(repair)}/definitions", json=fields(definitions)
        )

    def export_proposals(self, parser: str, *, definitions: bool = False) -> Iterator[bytes]:
        """The accepted entries as bytes, to append to the lexicon.

        With `definitions`, the entries come as the texts that `define_proposals` stored.
        """
        wanted = {"definitions": True} if definitions else {}
        return self._download(f"{self._parser(parser)}/proposals/export", **wanted)
