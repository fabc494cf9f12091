from collections.abc import Iterator

from parsemine.choices import Decision
from parsemine.client.calls import Calls, Id, fields
from parsemine.schemas.repairs import (
    Answers,
    ParseRequest,
    Proposal,
    ProposalQuery,
    Repair,
    RepairSettings,
    Round,
)


class RepairCalls(Calls):
    def create_repair(self, run: Id, settings: RepairSettings | None = None) -> Repair:
        return self._call(Repair, "POST", f"/runs/{run}/repairs", json=fields(settings))

    def repair(self, repair: Id) -> Repair:
        return self._get(Repair, f"/repairs/{repair}")

    def repair_round(self, repair: Id) -> Round:
        return self._get(Round, f"/repairs/{repair}/round")

    def parse_requests(self, repair: Id) -> Iterator[ParseRequest]:
        return self._list(ParseRequest, f"/repairs/{repair}/requests", limit=1000)

    def answer_requests(self, repair: Id, answers: Answers) -> Repair:
        return self._call(Repair, "PUT", f"/repairs/{repair}/answers", json=fields(answers))

    def proposals(self, parser: str, query: ProposalQuery | None = None) -> Iterator[Proposal]:
        return self._list(Proposal, f"{self._parser(parser)}/proposals", query)

    def review_proposal(self, proposal: Id, decision: Decision) -> Proposal:
        return self._call(
            Proposal, "PUT", f"/proposals/{proposal}/decision", json={"decision": decision}
        )

    def export_proposals(self, parser: str) -> Iterator[bytes]:
        return self._download(f"{self._parser(parser)}/proposals/export")
