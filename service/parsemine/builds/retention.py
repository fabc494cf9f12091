"""Prunes the runs that a parser's retention no longer covers."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import query
from parsemine.jobs import queue
from parsemine.mining import analyses, evaluations
from parsemine.mining.tables import AnalysisRow
from parsemine.releases import comparisons
from parsemine.releases.findings import requests
from parsemine.teams import audit


def request_due(session: Session) -> None:
    """Queue a cleanup for each team that has a run to prune."""
    for team_id in {
        row["team_id"] for row in query(session, "builds/expired_runs", {"team": None})
    }:
        queue.request_cleanup(session, team_id, unless_running=True)


def prune_next(session: Session, team_id: int) -> bool:
    """Prune one of the team's expired runs, if it has any. Its trend points stay."""
    expired = query(session, "builds/expired_runs", {"team": team_id})
    if not expired:
        return False
    lock(session, Lock.RUN_PARTS, expired[0]["id"])
    lock(session, Lock.BASELINES, expired[0]["parser_id"])
    # It may have been pinned or deleted while this waited for the locks.
    if expired[0] not in query(session, "builds/expired_runs", {"team": team_id}):
        return True
    run = session.get_one(RunRow, expired[0]["id"])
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
    audit.record(session, team_id, "retention", "prune_run", run_id=run.id, version=run.version)
    return True
