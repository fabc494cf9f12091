"""Starts a repair, hands its sentences to an adapter, and takes the answers."""

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from parsemine.choices import JobStatus
from parsemine.corpus import lexicons, load
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db import paging
from parsemine.errors import Conflict, Invalid, NotFound, quoted
from parsemine.jobs import queue
from parsemine.jobs.sizes import Size
from parsemine.mining import analyses
from parsemine.releases.tables import ComparisonRow
from parsemine.repairs.lexicon import proposals
from parsemine.repairs.lexicon.tables import ParseRequestRow, RepairRow
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.formats import Counts
from parsemine.schemas.repairs import Answers, ParseRequest, Repair, RepairSettings, Round
from parsemine.teams import readers

WITH_ENTRIES = (
    "trial",
    "recover",
    "keep",
    "ceiling",
)  # the purposes that parse with the round's entries


def _unanswered(session: Session, row: RepairRow) -> int:
    waiting = (
        select(func.count()).select_from(ParseRequestRow).filter_by(repair_id=row.id, parsed=None)
    )
    return session.scalars(waiting).one()


def describe(session: Session, row: RepairRow) -> Repair:
    waits = row.job.status == JobStatus.DONE and row.stage != "done"
    fields = {name: getattr(row, name) for name in ("id", "stage", "summary", "job", "created_at")}
    status = JobStatus.RUNNING if waits else row.job.status
    return Repair.model_validate(
        {**fields, "run": row.run_id, "status": status, "unanswered": _unanswered(session, row)}
    )


def create(session: Session, run: RunRow, settings: RepairSettings) -> Repair:
    require_detail(run)
    analyses.finished(session, run, None)
    lexicons.required(session, run.parser)
    if settings.comparison:
        comparison = session.get(ComparisonRow, settings.comparison)
        if (
            comparison is None
            or comparison.run_id != run.id
            or not readers.may_read(session, run.parser.team_id, comparison.baseline.parser)
        ):
            raise NotFound(f"run {run.id} has no comparison {settings.comparison}")
        queue.require_done(comparison.job, f"comparison {comparison.id}")
    job = queue.admit(session, run.parser.team, "repair", Size(Counts(**run.counts).sentences))
    row = RepairRow(
        run_id=run.id,
        job=job,
        settings=settings.model_dump(mode="json"),
        stage="selecting",
        plan={},
    )
    session.add(row)
    session.flush()
    return describe(session, row)


def listed(session: Session, run: RunRow, query: PageQuery) -> Page[Repair]:
    rows = select(RepairRow).filter_by(run_id=run.id)
    return paging.newest_first(session, rows, query, lambda row: describe(session, row))


def current_round(row: RepairRow) -> Round:
    return Round.model_validate(row.round or {"open_types": [], "entries": []})


def requests(session: Session, row: RepairRow, query: PageQuery) -> Page[ParseRequest]:
    wanted = select(ParseRequestRow).filter_by(repair_id=row.id, parsed=None)
    wanted = wanted.where(ParseRequestRow.id > (query.after() or 0)).order_by(ParseRequestRow.id)
    found = session.scalars(wanted.limit(query.limit + 1)).all()
    if found:
        require_detail(row.run)
    records = {
        record.line: record
        for record in load.records(session, row.run, {r.position for r in found})
    }

    def request(request_row: ParseRequestRow) -> ParseRequest:
        tokens = records[request_row.position].tokens or []
        text = records[request_row.position].text or " ".join(tokens)
        with_entries = request_row.purpose.startswith(WITH_ENTRIES)
        return ParseRequest(
            id=request_row.id,
            text=text,
            tokens=tokens,
            word=request_row.word,
            with_entries=with_entries,
            lemmas=row.plan.get("lemmas", {}).get(request_row.word, {}),
        )

    return query.page(found, lambda request_row: request_row.id, request)


def answer(session: Session, row: RepairRow, answers: Answers) -> Repair:
    """The first answer to a request stands. The last of a round sends the job on."""
    session.refresh(row.job, with_for_update=True)
    session.refresh(row)
    if row.job.status in (JobStatus.FAILED, JobStatus.CANCELLED):
        raise Conflict(f"the repair is {row.job.status}")
    of_repair = select(ParseRequestRow.id, ParseRequestRow.parsed).filter_by(repair_id=row.id)
    states = {number: parsed for number, parsed in session.execute(of_repair)}  # noqa: C416
    offered = set(current_round(row).open_types)
    fresh = []
    for reply in answers.items:
        if reply.id not in states:
            raise Invalid(f"id {reply.id}: the repair has no such request")
        if strange := set(reply.types) - offered:
            raise Invalid(f"id {reply.id}: {quoted(min(strange))} is not one of the open types")
        if states[reply.id] is None:
            states[reply.id] = reply.parsed
            types = sorted(set(reply.types)) if reply.parsed else []
            fresh.append(
                {"repair_id": row.id, "id": reply.id, "parsed": reply.parsed, "types": types}
            )
    if fresh:
        session.execute(update(ParseRequestRow), fresh)
        if None not in states.values():
            queue.requeue(session, row.job)
    return describe(session, row)


def remove(session: Session, row: RepairRow) -> None:
    with queue.discarding(session, row.job_id):
        proposals.keep_decided(session, row)
        session.execute(delete(RepairRow).where(RepairRow.id == row.id))


def discard_all(session: Session, run: RunRow) -> None:
    for row in session.scalars(select(RepairRow).filter_by(run_id=run.id)).all():
        remove(session, row)
