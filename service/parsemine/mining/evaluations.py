"""Creates, lists and deletes evaluations."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db import paging
from parsemine.jobs import queue
from parsemine.jobs.sizes import Size
from parsemine.mining import analyses
from parsemine.mining.tables import AnalysisRow, EvaluationRow
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.evaluations import Evaluation, EvaluationRequest
from parsemine.schemas.formats import Counts


def describe(row: EvaluationRow) -> Evaluation:
    fields = {name: getattr(row, name) for name in ("id", "results", "job", "created_at")}
    return Evaluation.model_validate({**fields, "run": row.run_id, "status": row.job.status})


def create(session: Session, run: RunRow, request: EvaluationRequest) -> Evaluation:
    require_detail(run)
    done = select(AnalysisRow.id).where(
        AnalysisRow.run_id == run.id, AnalysisRow.summary.is_not(None)
    )
    ids = request.analyses or session.scalars(done.order_by(AnalysisRow.created_at).limit(8)).all()
    chosen = [analyses.finished(session, run, analysis_id).id for analysis_id in dict.fromkeys(ids)]
    chosen = chosen or [analyses.finished(session, run, None).id]
    passes = len(chosen) * len(request.rankings)
    size = Size(passes * Counts(**run.counts).sentences, advice="evaluate fewer rankings at a time")
    row = EvaluationRow(
        run_id=run.id,
        job=queue.admit(session, run.parser.team, "evaluation", size),
        request=request.model_copy(update={"analyses": chosen}).model_dump(mode="json"),
    )
    session.add(row)
    session.flush()
    return describe(row)


def listed(session: Session, run: RunRow, query: PageQuery) -> Page[Evaluation]:
    return paging.newest_first(
        session, select(EvaluationRow).filter_by(run_id=run.id), query, describe
    )


def remove(session: Session, row: EvaluationRow) -> None:
    with queue.discarding(session, row.job_id):
        session.execute(delete(EvaluationRow).where(EvaluationRow.id == row.id))


def discard_all(session: Session, run: RunRow) -> None:
    for row in session.scalars(select(EvaluationRow).filter_by(run_id=run.id)).all():
        remove(session, row)
