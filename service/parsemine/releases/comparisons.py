"""Creates comparisons and reads their results."""

from collections.abc import Sequence

from sqlalchemy import delete, or_, select
from sqlalchemy.orm import Session

from parsemine.choices import Change, JobStatus
from parsemine.corpus import parses as stored_parses
from parsemine.corpus import repositories
from parsemine.corpus.outcomes import OUTCOMES
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db import paging
from parsemine.db.statements import query as sql
from parsemine.errors import Conflict, Invalid, NotFound
from parsemine.jobs import queue
from parsemine.jobs.sizes import Size
from parsemine.mining import estimates
from parsemine.mining.occurrences import explained
from parsemine.releases import triage
from parsemine.releases.findings import belonging, requests
from parsemine.releases.tables import ChangedSentenceRow, ComparisonRow
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.parses import ParsePair
from parsemine.schemas.releases import (
    ChangedForm,
    ChangedFormQuery,
    ChangedSentence,
    ChangedSentenceQuery,
    Comparison,
)
from parsemine.teams.tables import ParserRow, ReaderRow

_CHEAPER = 10  # than mining, so that a gate seldom waits for the turn of large jobs


def describe(row: ComparisonRow) -> Comparison:
    fields = {name: getattr(row, name) for name in ("id", "is_default", "job", "created_at")}
    fields["summary"] = row.summary if row.job.status == JobStatus.DONE else None
    fields["url"] = repositories.comparison_url(row.run, row.baseline)
    return Comparison.model_validate(
        {**fields, "run": row.run_id, "baseline": row.baseline_id, "status": row.job.status}
    )


def ensure(session: Session, run: RunRow, baseline: RunRow) -> ComparisonRow:
    """The comparison of two runs, queued if there is none: sealed runs never change."""
    if run.id == baseline.id:
        raise Invalid("baseline: a run cannot be compared with itself")
    wanted = select(ComparisonRow).filter_by(run_id=run.id, baseline_id=baseline.id)
    if row := session.scalar(wanted):
        return row
    require_detail(run)
    require_detail(baseline)
    job = queue.enqueue(session, run.parser.team_id, "comparison", _size(session, run, baseline))
    row = ComparisonRow(run_id=run.id, baseline_id=baseline.id, job=job, is_default=False)
    session.add(row)
    session.flush()
    return row


def _size(session: Session, run: RunRow, baseline: RunRow) -> Size:
    """The size of a comparison's job, which mines only the changed sentences but makes all the run's
    iterations.
    """
    settings = AnalysisSettings(**run.settings).for_comparison()
    whole = max(estimates.of_run(session, side, settings).sentences for side in (run, baseline))
    return Size(max(whole / _CHEAPER, estimates.of_grams(0, [0], settings).sentences))


def default_of(session: Session, run: RunRow) -> ComparisonRow | None:
    return session.scalar(select(ComparisonRow).filter_by(run_id=run.id, is_default=True))


def listed(session: Session, run: RunRow, query: PageQuery, reader: int) -> Page[Comparison]:
    """The run's comparisons whose baseline the team `reader` may see."""
    shared = select(ReaderRow.parser_id).filter_by(team_id=reader)
    seen = select(ParserRow.id).where(or_(ParserRow.team_id == reader, ParserRow.id.in_(shared)))
    rows = select(ComparisonRow).where(
        ComparisonRow.run_id == run.id, ComparisonRow.baseline.has(RunRow.parser_id.in_(seen))
    )
    return paging.newest_first(session, rows, query, describe)


def forms(session: Session, row: ComparisonRow, query: ChangedFormQuery) -> Page[ChangedForm]:
    queue.require_done(row.job, f"comparison {row.id}")
    values = {
        "comparison": row.id,
        "parser": row.run.parser_id,
        "change": query.change.value,
        "states": [*map(str, query.state)] or None,
        "after": query.after() or 0,
        "limit": query.limit + 1,
    }
    found = sql(session, "releases/comparison/changed_forms", values)
    page = query.page(found, lambda changed: changed["rank"], ChangedForm.model_validate)
    if query.change is Change.REGRESSION:
        triage.mark_forms(session, row.run, page.items)
    return page


def sentences(
    session: Session, row: ComparisonRow, query: ChangedSentenceQuery
) -> Page[ChangedSentence]:
    queue.require_done(row.job, f"comparison {row.id}")
    wanted = select(ChangedSentenceRow).filter_by(comparison_id=row.id, change=query.change)
    if query.form:
        wanted = wanted.filter_by(main_suspect=query.form)
    wanted = wanted.where(ChangedSentenceRow.position > (query.after() or 0))
    found = session.scalars(wanted.order_by(ChangedSentenceRow.position).limit(query.limit + 1))
    page = query.page(found.all(), lambda changed: changed.position, lambda changed: changed)
    positions = [changed.position for changed in page.items]
    shown = explained(session, row.run, None, positions)
    causes = belonging.of_positions(session, row.run, positions, row, query.change)
    items = [
        ChangedSentence(
            **dict(sentence)
            | {"main_suspect": changed.main_suspect, "suspicion": changed.suspicion},
            finding=causes[changed.position][0] if changed.position in causes else None,
            baseline_position=changed.baseline_position,
            baseline_verdict=OUTCOMES[changed.baseline_outcome][0],
        )
        for changed, sentence in zip(page.items, shown, strict=True)
    ]
    return Page(items=items, next=page.next)


def parses(session: Session, row: ComparisonRow, positions: Sequence[int]) -> list[ParsePair]:
    """For each changed sentence at these positions, its parse in the run and in the baseline."""
    columns = select(ChangedSentenceRow.position, ChangedSentenceRow.baseline_position)
    wanted = columns.filter_by(comparison_id=row.id).where(
        ChangedSentenceRow.change.in_(list(Change)), ChangedSentenceRow.position.in_(positions)
    )
    partners = dict(session.execute(wanted).tuples().all())
    for position in set(positions) - partners.keys():
        queue.require_done(row.job, f"comparison {row.id}")
        raise NotFound(
            f"sentence {position} is not among those that comparison {row.id} has as changed"
        )
    kept = [] if row.baseline.pruned_at else list(filter(None, partners.values()))
    before = (
        {old.position: old for old in stored_parses.at(session, row.baseline, kept)} if kept else {}
    )
    return [
        ParsePair(run=new, baseline=before.get(partners[new.position]))
        for new in stored_parses.at(session, row.run, positions)
    ]


def remove(session: Session, row: ComparisonRow) -> None:
    if row.is_default:
        raise Conflict("a run's comparison with its baseline goes only with one of the two runs")
    _discard(session, row)


def discard_all(session: Session, run: RunRow) -> list[RunRow]:
    """Delete the comparisons that a run is in, and return the runs that lose their baseline."""
    involved = or_(ComparisonRow.run_id == run.id, ComparisonRow.baseline_id == run.id)
    rows = session.scalars(select(ComparisonRow).where(involved)).all()
    orphans = [row.run for row in rows if row.is_default and row.run_id != run.id]
    for row in rows:
        _discard(session, row)
    return orphans


def discard_own(session: Session, run: RunRow) -> None:
    """Delete the comparisons that show this run's sentences."""
    for row in session.scalars(select(ComparisonRow).filter_by(run_id=run.id)).all():
        _discard(session, row)


def _discard(session: Session, row: ComparisonRow) -> None:
    requests.discard_all(session, row)
    with queue.discarding(session, row.job_id):
        session.execute(delete(ComparisonRow).where(ComparisonRow.id == row.id))
