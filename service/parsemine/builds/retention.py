"""Prunes the runs that a parser's retention no longer covers."""

from collections import defaultdict
from collections.abc import Iterator

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import Row, query
from parsemine.jobs import queue
from parsemine.mining import analyses, evaluations
from parsemine.mining.tables import AnalysisRow
from parsemine.releases import baselines, comparisons
from parsemine.releases.faults import builds as fault_builds
from parsemine.releases.findings import requests
from parsemine.teams import audit
from parsemine.teams.tables import ParserRow


def expired(session: Session, team_id: int | None = None) -> list[Row]:
    """Of one team or of all. Some of these may still be needed as baselines."""
    return query(session, "builds/expired_runs", {"team": team_id})


def request_due(session: Session, runs: list[Row]) -> None:
    """Queue a cleanup for each team that has, among these expired runs, one to prune."""
    for team_id in {row["team_id"] for row in _unneeded(session, runs)}:
        queue.request_cleanup(session, team_id, unless_running=True)


def _unneeded(session: Session, runs: list[Row]) -> Iterator[Row]:
    series = defaultdict(list)
    for row in runs:
        series[row["parser_id"], row["corpus"]].append(row)
    for (parser_id, corpus), rows in series.items():
        if parser := session.get(ParserRow, parser_id):
            needed = baselines.needed(session, parser, corpus, {row["id"] for row in rows})
            yield from (row for row in rows if row["id"] not in needed)


def prune_next(session: Session, team_id: int) -> bool:
    """Prune one of the team's expired runs, if it has any. Its trend points stay."""
    first = next(_unneeded(session, expired(session, team_id)), None)
    if first is None:
        return False
    lock(session, Lock.RUN_PARTS, first["id"])
    lock(session, Lock.BASELINES, first["parser_id"])
    lock(session, Lock.FAULTS, first["parser_id"])
    # It may have been pinned, named or deleted while this waited for the locks.
    session.expire_all()
    if first not in _unneeded(session, expired(session, team_id)):
        return True
    run = session.get_one(RunRow, first["id"])
    if (comparison := comparisons.default_of(session, run)) and comparison.summary:
        run.missing = comparison.summary["removed"] + comparison.summary.get("newly_skipped", 0)
        if comparison.baseline.parser_id == run.parser_id:
            run.changed_analyses = comparison.summary.get("changed_analyses")
    comparisons.discard_own(session, run)
    evaluations.discard_all(session, run)
    requests.discard_all(session, run)
    for extra in session.scalars(
        select(AnalysisRow).filter_by(run_id=run.id, is_default=False)
    ).all():
        analyses.discard(session, extra)
    kept = analyses.chosen(session, run, None)
    query(
        session,
        "builds/prune",
        {"run": run.id, "analysis": kept.number, "parser": run.parser_id},
    )
    fault_builds.prune(session, run)
    audit.record(session, team_id, "retention", "prune_run", run_id=run.id, version=run.version)
    return True
