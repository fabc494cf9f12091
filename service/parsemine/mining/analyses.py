"""Creates, finds and deletes analyses."""

from uuid import UUID

from sqlalchemy import bindparam, delete, select
from sqlalchemy.orm import Session

from parsemine.choices import JobStatus, Unit
from parsemine.corpus import lexicons
from parsemine.corpus.states import require_detail, require_sealed
from parsemine.corpus.tables import LexiconRow, RunRow
from parsemine.db import paging
from parsemine.db.connections import PREPARED
from parsemine.db.locks import Lock, lock
from parsemine.errors import Conflict, NotFound
from parsemine.jobs import queue
from parsemine.mining import estimates
from parsemine.mining.tables import AnalysisRow, ExpansionRow, RareFormsRow, SuspectRow
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.analyses import Analysis, AnalysisSettings
from parsemine.teams.tables import ParserRow

_OF_RUN = select(AnalysisRow).where(AnalysisRow.run_id == bindparam("run"))
_DEFAULT = _OF_RUN.where(AnalysisRow.is_default).execution_options(**PREPARED)


def describe(row: AnalysisRow) -> Analysis:
    names = ("id", "is_default", "settings", "summary", "job", "created_at")
    fields = {name: getattr(row, name) for name in names}
    return Analysis.model_validate({**fields, "run": row.run_id, "status": row.job.status})


def create(
    session: Session, run: RunRow, settings: AnalysisSettings, *, is_default: bool = False
) -> Analysis:
    require_detail(run)
    lock(session, Lock.RUN_PARTS, run.id, shared=True)
    estimates.require_minable(session, run, settings)
    size = estimates.of_run(session, run, settings)
    from_lexicon = settings.unit is Unit.LEXICON_LEMMA
    row = AnalysisRow(
        lexicon_id=lexicons.required(session, run.parser).id if from_lexicon else None,
        run_id=run.id,
        job=queue.admit(session, run.parser.team, "analysis", size),
        is_default=is_default,
        settings=settings.model_dump(mode="json"),
    )
    session.add(row)
    session.flush()
    return describe(row)


def chosen(session: Session, run: RunRow, analysis_id: UUID | None) -> AnalysisRow:
    """One of the run's analyses: the default one unless another is named."""
    require_sealed(run)
    wanted = _OF_RUN.where(AnalysisRow.id == analysis_id) if analysis_id else _DEFAULT
    row = session.scalar(wanted, {"run": run.id})
    if row is None:
        raise NotFound(f"run {run.id} has no analysis {analysis_id or ''}".strip())
    return row


def finished(session: Session, run: RunRow, analysis_id: UUID | None) -> AnalysisRow:
    row = chosen(session, run, analysis_id)
    queue.require_done(row.job, f"analysis {row.id}" if analysis_id else f"run {run.id}")
    return row


def finished_or_none(session: Session, run: RunRow, analysis_id: UUID | None) -> AnalysisRow | None:
    row = chosen(session, run, analysis_id)
    return row if row.job.status == JobStatus.DONE else None


def of_baseline(session: Session, analysis: AnalysisRow) -> int | None:
    """The number of the analysis that tells what is new in a run's default one, once that is done."""
    if not analysis.is_default or analysis.run.baseline_id is None:
        return None
    of_same_team = RunRow.parser.has(ParserRow.team_id == analysis.run.parser.team_id)
    wanted = select(AnalysisRow.number).filter_by(run_id=analysis.run.baseline_id, is_default=True)
    return session.scalar(
        wanted.where(AnalysisRow.summary.is_not(None), AnalysisRow.run.has(of_same_team))
    )


def lexicons_in_use(session: Session, parser: ParserRow) -> set[int]:
    """The parser's lexicons from which an analysis drew its lemmas."""
    wanted = select(LexiconRow.id).join(AnalysisRow).where(LexiconRow.parser_id == parser.id)
    return set(session.scalars(wanted))


def listed(session: Session, run: RunRow, query: PageQuery) -> Page[Analysis]:
    rows = select(AnalysisRow).where(AnalysisRow.run_id == run.id)
    return paging.newest_first(session, rows, query, describe)


def remove(session: Session, row: AnalysisRow) -> None:
    if row.is_default:
        raise Conflict("a run's default analysis goes only with the run")
    discard(session, row)


def discard(session: Session, row: AnalysisRow) -> None:
    with queue.discarding(session, row.job_id):
        for table in SuspectRow, RareFormsRow, ExpansionRow:
            session.execute(delete(table).where(table.analysis == row.number))
        session.execute(delete(AnalysisRow).where(AnalysisRow.id == row.id))
