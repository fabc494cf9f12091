"""The sentences that findings are drawn from, and the sample of them in which all candidates are counted."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from parsemine.choices import Change
from parsemine.corpus import outcomes
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.settings import settings
from parsemine_worker.jobs.workspace import Workspace

_SAMPLE = {
    "failure_cases": 5_000,
    "failure_tokens": 30_000,
    "control_cases": 15_000,
    "control_tokens": 120_000,
}
_OPTIONAL = ("tags", "lemmas", "forms", "types", "rules")


@dataclass(frozen=True)
class Cases:
    """Describes the tables `cases_*` and `sample`. A run's own failures count as regressions."""

    teams: dict[str, int]
    failures: dict[Change, int]
    controls: int
    sampled_failures: dict[Change, int]
    sampled_controls: Counter[int]  # by length
    sampled_tokens: int
    layers: list[str]  # what candidates are made from
    are_many: bool  # so that scanning all of the team's rows costs less than looking each up

    @property
    def scale(self) -> float:
        """How many cases there are for each of the sample's."""
        sampled = self.sampled_controls.total() + sum(self.sampled_failures.values())
        return (self.controls + sum(self.failures.values())) / max(sampled, 1)


def of_run(work: Workspace, run: RunRow) -> Cases:
    work.attempt.report("findings")
    mined = AnalysisSettings(**run.settings)
    failures, successes = outcomes.TARGETS[mined.target]
    teams = {"team": run.parser.team_id, "baseline_team": run.parser.team_id}
    values = {"failures": failures, "successes": successes, "source": mined.source}
    work.each(
        "mining/findings/cases_of_run",
        {"run": run.id, **teams, **values},
        unique=mined.unique,
        skip_text_errors=mined.skip_text_errors,
    )
    return _sample(work, teams)


def of_pairs(work: Workspace, run: RunRow, baseline: RunRow) -> Cases:
    """From the table `pairs` of a comparison."""
    work.attempt.report("findings")
    teams = {"team": run.parser.team_id, "baseline_team": baseline.parser.team_id}
    values: dict[str, Any] = {"parsed": outcomes.PARSED, "judged": outcomes.JUDGED, **teams}
    work.each("mining/findings/cases_of_pairs", {"run": run.id, "baseline": baseline.id, **values})
    return _sample(work, teams)


def _sample(work: Workspace, teams: dict[str, int]) -> Cases:
    roles = work.each("mining/findings/survey")
    failures = {change: _total(roles, "cases", change) for change in Change}
    controls = _total(roles, "cases", "control", "new")
    if not any(failures.values()):
        return Cases(teams, failures, controls, failures, Counter(), 0, [], are_many=False)
    has_messages, parses = (any(row[name] for row in roles) for name in ("messages", "parses"))
    if has_messages:
        work.each("mining/findings/mask_messages", teams)
    work.analyze("cases")
    work.run("mining/findings/draw_sample", teams | _SAMPLE, parses=parses)
    work.tidy("ANALYZE", "sample")
    sampled = work.run("mining/findings/survey_sample", parses=parses)
    lengths: Counter[int] = Counter()
    for row in sampled:
        if row["role"] in ("control", "new"):
            lengths[row["length"]] += row["cases"]
    optional = [layer for layer in _OPTIONAL if _is_evidence(sampled, layer)]
    return Cases(
        teams=teams,
        failures=failures,
        controls=controls,
        sampled_failures={change: _total(sampled, "cases", change) for change in Change},
        sampled_controls=lengths,
        sampled_tokens=sum(row["length"] * row["cases"] for row in sampled),
        layers=["tokens", "edges", *optional, *["messages"] * has_messages],
        are_many=sum(row["cases"] for row in roles) > settings().large_job_sentences,
    )


def _total(rows: list[Row], column: str, *roles: str) -> int:
    return sum(row[column] for row in rows if row["role"] in roles)


def _is_evidence(sampled: list[Row], layer: str) -> bool:
    """Failures must have the layer, and controls too, or having it at all would explain them."""

    def share(*roles: str) -> float:
        return _total(sampled, layer, *roles) / max(_total(sampled, "cases", *roles), 1)

    among_failures = share(*Change)
    return among_failures > 0 and share("control", "new") >= among_failures / 2
