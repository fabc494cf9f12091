"""Decides whether a build may pass. Annotations count as they stand now."""

from sqlalchemy.orm import Session

from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.jobs import queue
from parsemine.mining import analyses
from parsemine.releases import baselines, comparisons, regressions
from parsemine.schemas.releases import Check, ComparisonSummary, Gate, Thresholds

_LISTED = 100


def judge(session: Session, run: RunRow, thresholds: Thresholds) -> Gate:
    baseline = baselines.describe_all(session, [run]).get(run.id)
    if run.sealed_at is None:
        return Gate(status="waiting", baseline=baseline)
    require_detail(run)
    comparison = comparisons.default_of(session, run)
    mined = [
        analyses.chosen(session, each, None)
        for each in ([run, comparison.baseline] if comparison else [run])
    ]
    needed = [(each.job, f"run {each.run_id}") for each in mined]
    needed += [(comparison.job, f"comparison {comparison.id}")] if comparison else []
    for job, subject in needed:
        if job.finished_at:
            queue.require_done(job, subject)
    if not all(job.finished_at for job, _ in needed):
        return Gate(status="waiting", baseline=baseline)
    if comparison is None:
        return Gate(status="passed", baseline=baseline)

    summary = ComparisonSummary.model_validate(comparison.summary)
    values = {
        "comparison": comparison.id,
        "parser": run.parser_id,
        "analysis": mined[0].number,
        "baseline": mined[1].number,
    }
    ignored = query(session, "releases/gate/ignored_sentences", values)[0]["count"]
    new = [row["form"] for row in query(session, "releases/gate/new_suspects", values)]
    returned = regressions.returned(session, run)
    measured = {
        "coverage_drop": _coverage_drop(summary, ignored),
        "newly_failing": summary.newly_failing - ignored,
        "new_suspects": len(new),
        "regressed": len(returned),
    }
    checks = []
    for name, value in measured.items():
        limit = getattr(thresholds, f"max_{name}")
        passed = limit is None or value <= limit
        checks.append(
            Check.model_validate({"name": name, "value": value, "limit": limit, "passed": passed})
        )
    return Gate(
        status="passed" if all(check.passed for check in checks) else "failed",
        baseline=baseline,
        checks=checks,
        ignored_sentences=ignored,
        new_suspects=new[:_LISTED],
        regressed=returned[:_LISTED],
    )


def _coverage_drop(summary: ComparisonSummary, ignored: int) -> float:
    """In points, on the shared sentences where there are enough: a harder corpus is no regression."""
    if summary.method == "shared-sentences":
        drop = (summary.newly_failing - ignored - summary.newly_parsing) / summary.shared
    else:
        drop = -(summary.coverage_change or 0)
    return round(100 * drop, 9) + 0.0
