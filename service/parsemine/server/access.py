"""Finds objects on a token's behalf.

What the token's team may not see does not exist (404); what its role may not do is forbidden (403).
"""

from dataclasses import dataclass, replace
from typing import TypeVar
from uuid import UUID

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from parsemine.choices import Role
from parsemine.corpus.tables import RunRow
from parsemine.db.connections import PREPARED
from parsemine.errors import Forbidden, NotFound, quoted
from parsemine.jobs.tables import JobRow
from parsemine.mining.tables import AnalysisRow, EvaluationRow
from parsemine.releases import comparisons
from parsemine.releases.faults.tables import FaultRow
from parsemine.releases.tables import ComparisonRow
from parsemine.repairs.agreement.tables import TextRow
from parsemine.repairs.lexicon.tables import ProposalRow, RepairRow
from parsemine.repairs.treebank.tables import TreebankRow
from parsemine.teams import readers, teams
from parsemine.teams.tables import ParserRow, TeamRow, TokenRow

R = TypeVar("R", AnalysisRow, EvaluationRow, RepairRow)
T = TypeVar("T", JobRow, TreebankRow, TextRow)
_RUN = select(RunRow).where(RunRow.id == bindparam("id")).execution_options(**PREPARED)
_PARSER = (
    select(ParserRow)
    .join(TeamRow)
    .where(TeamRow.name == bindparam("team"), ParserRow.name == bindparam("name"))
    .execution_options(**PREPARED)
)


@dataclass(frozen=True)
class Access:
    session: Session
    token: TokenRow
    needed: Role = Role.READ

    def team(self, name: str) -> TeamRow:
        if name != self.token.team.name:
            raise NotFound(f"no team {quoted(name)}")
        return self.own_team()

    def governed_team(self, name: str) -> TeamRow:
        """Any team, for an operator. Others may look at their own."""
        if self.token.operator:
            self._require_role()
            return teams.named(self.session, name)
        team = self.team(name)
        if self.needed is not Role.READ:
            raise Forbidden("this takes an operator's token")
        return team

    def own_team(self) -> TeamRow:
        self._require_role()
        return self.token.team

    def parser(self, team: str, name: str) -> ParserRow:
        row = self.session.scalar(_PARSER, {"team": team, "name": name})
        if row is None or not self._admits(row):
            raise NotFound(f"no parser {quoted(name)} in team {quoted(team)}")
        return row

    def run(self, run_id: UUID) -> RunRow:
        row = self.session.scalar(_RUN, {"id": run_id})
        if row is None or not self._admits(row.parser):
            raise NotFound(f"no run {run_id}")
        return row

    def analysis(self, analysis_id: UUID) -> AnalysisRow:
        return self._of_run(AnalysisRow, analysis_id, "analysis")

    def evaluation(self, evaluation_id: UUID) -> EvaluationRow:
        return self._of_run(EvaluationRow, evaluation_id, "evaluation")

    def repair(self, repair_id: UUID) -> RepairRow:
        return self._of_run(RepairRow, repair_id, "repair")

    def proposal(self, proposal_id: UUID) -> ProposalRow:
        row = self.session.get(ProposalRow, proposal_id)
        if row is None or not self._admits(row.parser):
            raise NotFound(f"no proposal {proposal_id}")
        return row

    def _of_run(self, table: type[R], key: UUID, name: str) -> R:
        row = self.session.get(table, key)
        if row is None or not self._admits(row.run.parser):
            raise NotFound(f"no {name} {key}")
        return row

    def fault(self, fault_id: UUID) -> FaultRow:
        row = self.session.get(FaultRow, fault_id)
        if row is None or not self._admits(row.parser):
            raise NotFound(f"no fault {fault_id}")
        return row

    def job(self, job_id: UUID) -> JobRow:
        return self._of_team(JobRow, job_id, "job")

    def treebank(self, treebank_id: UUID) -> TreebankRow:
        return self._of_team(TreebankRow, treebank_id, "treebank")

    def text(self, text_id: UUID) -> TextRow:
        return self._of_team(TextRow, text_id, "text")

    def _of_team(self, table: type[T], key: UUID, name: str) -> T:
        row = self.session.get(table, key)
        if row is None or row.team_id != self.token.team_id:
            raise NotFound(f"no {name} {key}")
        self._require_role()
        return row

    def comparison(self, comparison_id: UUID) -> ComparisonRow:
        row = self.session.get(ComparisonRow, comparison_id)
        if row is None or not self._sees(row.baseline.parser) or not self._admits(row.run.parser):
            raise NotFound(f"no comparison {comparison_id}")
        return row

    def own_comparison(self, run: RunRow) -> ComparisonRow | None:
        """The run's comparison with its baseline, if the token may see that too."""
        row = comparisons.default_of(self.session, run)
        return row if row and self._sees(row.baseline.parser) else None

    def gated_run(self, run_id: UUID) -> RunRow:
        """The gate tells of the baseline, which may be a third team's."""
        run = self.run(run_id)
        is_own = run.parser.team_id == self.token.team_id
        if not is_own and comparisons.default_of(self.session, run) != self.own_comparison(run):
            raise Forbidden(
                "the run's baseline belongs to a parser that is not shared with your team"
            )
        return run

    def has_charge_of(self, run: RunRow) -> bool:
        """Whether the token uploaded the run, or may change any of its team's."""
        may_write = Role(self.token.role).includes(Role.WRITE)
        return run.parser.team_id == self.token.team_id and (
            may_write or run.token_id == self.token.id
        )

    def needing(self, role: Role) -> "Access":
        return replace(self, needed=role)

    def _sees(self, parser: ParserRow) -> bool:
        return readers.may_read(self.session, self.token.team_id, parser)

    def _admits(self, parser: ParserRow) -> bool:
        if not self._sees(parser):
            return False
        if parser.team_id != self.token.team_id and self.needed is not Role.READ:
            raise Forbidden(f"the team {quoted(parser.team.name)} lets yours only read this parser")
        self._require_role()
        return True

    def _require_role(self) -> None:
        if not Role(self.token.role).includes(self.needed):
            raise Forbidden(f"this takes the role {self.needed}; the token has {self.token.role}")
