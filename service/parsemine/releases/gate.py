"""Decides whether a build may pass. Annotations count as they stand now."""

from datetime import UTC, datetime

from sqlalchemy.orm import Session

from parsemine.choices import State
from parsemine.corpus import awaited
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.errors import Conflict
from parsemine.jobs import queue
from parsemine.mining import analyses
from parsemine.releases import (
    annotations,
    baselines,
    comparisons,
    ignores,
    missing,
    regressions,
    unjudged,
    wrong_parses,
)
from parsemine.releases.faults import faults
from parsemine.releases.ignores import Ignores
from parsemine.schemas.formats import NO_SUBTYPES, Counts
from parsemine.schemas.releases import (
    Check,
    ComparisonSummary,
    Gate,
    KeptVerdict,
    Thresholds,
    UsedThresholds,
    in_points,
)

_LISTED = 100
_SAID = 5


def judge(session: Session, run: RunRow, thresholds: Thresholds, *, early: bool = False) -> Gate:
    """The gate's answer to these thresholds, which is `waiting` until the jobs that it needs are done.

    With `early` it waits only for what the given thresholds need, and leaves out the other checks that
    would need the ranking of suspects.
    """
    if run.sealed_at is None:
        return Gate(status="waiting", baseline=None, notice=awaited.of_run(session, run))
    require_detail(run)
    is_settled = baselines.settle(session, run)
    baseline = baselines.describe_all(session, [run])[run.id]
    comparison = comparisons.default_of(session, run)
    sides = [run, comparison.baseline] if comparison else [run]
    mined = [analyses.chosen(session, side, None) for side in sides]
    jobs = [(analysis.job, f"run {analysis.run_id}") for analysis in mined]
    jobs += [(comparison.job, f"comparison {comparison.id}")] if comparison else []
    for job, subject in jobs:
        if job.finished_at:
            queue.require_done(job, subject)
    states = annotations.states_in_use(session, run.parser)
    wants_new = not early or thresholds.max_new_suspects is not None
    wants_regressed = not early or thresholds.max_regressed is not None
    may_regress = wants_regressed and not states.isdisjoint([State.FIXED, State.REGRESSED])
    if not early or (comparison and (wants_new or may_regress)):
        is_ready = all(job.finished_at for job, _ in jobs)
    elif comparison and comparison.summary:
        # Which sentences an ignored form accounts for is known last.
        has_changes = comparison.summary["newly_failing"] or comparison.summary["newly_parsing"]
        may_ignore = State.IGNORED in states and has_changes
        is_ready = bool(comparison.job.finished_at) or not may_ignore
    else:
        is_ready = comparison is None
    if not (is_ready and is_settled):
        return Gate(status="waiting", baseline=baseline)
    if comparison is None:
        return unjudged.answer(session, run, thresholds, baseline)

    if not wrong_parses.is_ready(session, comparison, thresholds):
        return Gate(status="waiting", baseline=baseline)
    session.refresh(comparison, ["summary"])  # a request for findings may just have added to it
    summary = ComparisonSummary.model_validate(comparison.summary)
    ignoring, ignored_gains = Ignores(), 0
    if State.IGNORED in states:
        ignoring = ignores.of_comparison(session, comparison)
        ignored_gains = ignores.newly_parsing(session, comparison, ignoring)
    values = {
        "comparison": comparison.id,
        "run": run.id,
        "ignored": ignoring.holding,
        "lapsed": list(ignoring.lapsed),
        "parser": run.parser_id,
        "analysis": mined[0].number,
        "baseline": mined[1].number,
    }
    ignored = ignoring.sentences
    measured = {
        "coverage_drop": _coverage_drop(summary, ignored - ignored_gains),
        "newly_failing": summary.newly_failing - ignored,
    }
    new, returned = [], []
    if wants_new:
        new = [row["form"] for row in query(session, "releases/gate/new_suspects", values)]
        measured["new_suspects"] = len(new)
    if wants_regressed:
        returned = regressions.brought_back(session, run) if may_regress else []
        measured["regressed"] = len(returned)
    further = wrong_parses.measure(session, comparison, thresholds, ignoring.holding)
    measured, lapsed = measured | further.values, ignoring.lapsed | further.lapsed
    checks = []
    for name, value in measured.items():
        limit = thresholds.limit_of(name)
        passed = limit is None or value <= limit
        checks.append(
            Check.model_validate({"name": name, "value": value, "limit": limit, "passed": passed})
        )
    guards = missing.guards(run, comparison.baseline, summary, thresholds)
    notice = None
    if not thresholds.has_limit:
        notice = f"no threshold was given; {summary.newly_failing:,} sentences newly fail"
    elif not summary.shared and not ("overgenerated" in measured and summary.shared_ungrammatical):
        notice = "the run and its baseline have no sentence in common"
    is_judged = notice is None
    # Against gold trees, sentences newly fail by chance.
    is_checked = thresholds.max_newly_failing is not None or (
        run.has_gold and not measured.keys().isdisjoint(["findings", "accuracy_drop"])
    )
    if is_judged and not is_checked and measured["newly_failing"]:
        notice = _unchecked(run, summary, ignored)
    notices = [
        notice,
        *further.idle,
        _on_subtypes(run, comparison.baseline),
        *missing.notices(summary, thresholds),
        *list(lapsed.values())[:_SAID],
    ]
    return Gate(
        status="passed"
        if all(guard.passed for guard in guards) and all(check.passed for check in checks)
        else "failed",
        judged=is_judged,
        notice="; ".join(filter(None, notices)) or None,
        baseline=baseline,
        checks=checks,
        guards=guards,
        ignored_sentences=ignored,
        new_suspects=new[:_LISTED],
        regressed=returned[:_LISTED],
        lapsed_ignores=list(lapsed)[:_LISTED],
        faults=faults.changes(session, run),
    )


def _on_subtypes(run: RunRow, baseline: RunRow) -> str | None:
    of_run, of_baseline = (
        next(
            (warning["message"] for warning in side.warnings if warning["code"] == NO_SUBTYPES),
            None,
        )
        for side in (run, baseline)
    )
    if of_baseline and not of_run:
        return "in the baseline, a missing subtype made words wrong, so part of the gain may be only that"
    return of_run


def _unchecked(run: RunRow, summary: ComparisonSummary, ignored: int) -> str:
    seen = f"{summary.newly_failing - ignored:,} of {summary.shared:,} sentences newly fail"
    if not Counts(**run.counts).parsed:
        seen += ", and none parses, so no word can stand out as a suspect"
    return f"{seen}; that was not checked, as --max-newly-failing was not given"


def keep(run: RunRow, thresholds: Thresholds, gate: Gate) -> None:
    """Store the verdict on the run, unless the gate is still waiting or was given nothing to check."""
    if gate.status != "waiting" and (thresholds.has_limit or thresholds.require_baseline):
        run.gate = KeptVerdict(
            outcome=gate.outcome,
            thresholds=thresholds.narrowed(UsedThresholds),
            checks=[check for check in gate.all_checks if check.limit is not None],
            notice=gate.notice,
            baseline=run.baseline_id,
            judged_at=datetime.now(UTC),
            ignored_sentences=gate.ignored_sentences,
        ).model_dump(mode="json")


def as_of_now(session: Session, run: RunRow) -> tuple[Thresholds, Gate]:
    """The thresholds of the run's kept verdict, and what the gate says to them today."""
    if run.gate is None:
        raise Conflict(f"run {run.id} was never judged; ask its gate, with thresholds")
    thresholds = KeptVerdict.model_validate(run.gate).thresholds
    return thresholds, judge(session, run, thresholds, early=True)


def judge_again(session: Session, run: RunRow) -> Gate:
    thresholds, gate = as_of_now(session, run)
    if gate.status == "waiting":
        raise Conflict(f"run {run.id} is being compared; try again in a moment")
    keep(run, thresholds, gate)
    return gate


def _coverage_drop(summary: ComparisonSummary, ignored: int) -> float:
    """In points, on the shared sentences where there are enough: a harder corpus is no regression.

    `ignored` is the part of the net loss that ignored forms and findings account for.
    """
    if summary.method == "shared-sentences":
        drop = (summary.newly_failing - ignored - summary.newly_parsing) / summary.shared
    else:
        drop = -(summary.coverage_change or 0)
    return in_points(drop)
