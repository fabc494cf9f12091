"""Reads faults: as they stand now, as they stood in a run, and their sentences."""

from collections.abc import Iterator, Sequence
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine.choices import FaultEvent, FaultState, State
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row
from parsemine.db.statements import query as sql
from parsemine.formats.tables import exports
from parsemine.mining.occurrences import marked
from parsemine.releases import annotations, edits
from parsemine.releases.faults import builds
from parsemine.releases.faults.tables import FaultRow, StandingRow
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.edits import Edit
from parsemine.schemas.faults import (
    Fault,
    FaultChanges,
    FaultExportQuery,
    FaultFilter,
    FaultInBuild,
    FaultLine,
    FaultQuery,
    Faults,
)
from parsemine.schemas.findings import Content, MarkedSentence
from parsemine.teams.tables import ParserRow


def listed(session: Session, parser: ParserRow, query: FaultQuery) -> Faults:
    is_current = not builds.is_catching_up(session, parser.team_id)  # first: the job may end
    rows = _rows(session, parser, query)
    page = query.slice(rows)
    return Faults(
        items=_described(session, parser, page.items),
        next=page.next,
        total=len(rows),
        is_current=is_current,
    )


def describe(session: Session, fault: FaultRow) -> Fault:
    rows = _rows(session, fault.parser, FaultFilter(corpus=fault.corpus, key=fault.key))
    described = _described(session, fault.parser, rows)[0]
    run_id = described.brought_by.run
    if run := session.get(RunRow, run_id) if run_id else None:
        baseline = session.get(RunRow, run.baseline_id) if run.baseline_id else None
        content = Content(**fault.content)
        if described.back_in:  # the lines that first brought it are not those that brought it back
            content.edits = _lines_in(session, run, fault)
        (described.edits,) = edits.behind(run, baseline, [content])
    elif not described.back_in:
        described.edits = Content(**fault.content).edits
    return described


def _lines_in(session: Session, run: RunRow, fault: FaultRow) -> list[Edit]:
    """The changed lines of the run's largest finding that belongs to the fault."""
    rows = sql(session, "releases/faults/lines", {"run": run.id, "fault": fault.id})
    return [Edit(**line) for row in rows for line in row["edits"] or ()]


def all_open(session: Session, parser: ParserRow) -> list[Fault]:
    return _described(session, parser, _rows(session, parser, FaultFilter(state=FaultState.OPEN)))


def export(session: Session, parser: ParserRow, query: FaultExportQuery) -> Iterator[bytes]:
    described = _described(session, parser, _rows(session, parser, query))
    if query.format == "jsonl":
        return exports.json_lines(described)
    return exports.csv_lines(list(FaultLine.model_fields), map(FaultLine.of, described))


def _rows(session: Session, parser: ParserRow, wanted: FaultFilter) -> list[Row]:
    values = wanted.model_dump(mode="json", include=set(FaultFilter.model_fields))
    return sql(session, "releases/faults/listed", values | {"parser": parser.id})


def _described(session: Session, parser: ParserRow, rows: Sequence[Row]) -> list[Fault]:
    notes = annotations.of_forms(session, parser, [row["key"] for row in rows])
    names = {"team": parser.team.name, "parser": parser.name}
    described = []
    for row in rows:
        note = notes.get(row["key"])
        if note and note.state != row["marked"]:
            note = note.model_copy(update={"state": State(row["marked"]), "regressed_in": None})
        fields = row["content"] | row | names | {"annotation": note, "edits": []}
        described.append(Fault.model_validate(fields))
    return described


def in_runs(session: Session, run_ids: Sequence[UUID], key: str | None = None) -> list[Row]:
    """A row for each fault that stands in each of these runs, or only for the fault with this key.

    A row has the fields of `FaultInBuild`, the `run`, and the `finding_keys` that belong to the fault.
    """
    values = {"runs": list(run_ids), "key": key}
    return sql(session, "releases/faults/in_runs", values, has_key=key is not None)


def sizes(session: Session, run_ids: Sequence[UUID], named: int) -> list[Row]:
    """How many sentences of each of the `named` largest faults fail in each run, and how many of all others.

    A row has the `run` and its `failing` sentences, and either a `fault` with its `label`, or the number
    of `smaller_faults`. The faults come in the order in which they first appear.
    """
    return sql(session, "releases/faults/sizes", {"runs": list(run_ids), "named": named})


def in_run(session: Session, run: RunRow) -> list[FaultInBuild]:
    return list(map(FaultInBuild.model_validate, in_runs(session, [run.id])))


def changes(session: Session, run: RunRow) -> FaultChanges | None:
    """What the run did to the faults. None if the faults were not followed through the run."""
    if not (build := builds.of_run(session, run)):
        return None
    dropped = (
        select(func.count()).select_from(StandingRow).filter_by(build_id=build.id, is_dropped=True)
    )
    standings = in_run(session, run)
    by_event = {
        event: [fault for fault in standings if fault.event is event] for event in FaultEvent
    }
    return FaultChanges(
        opened=by_event[FaultEvent.OPENED],
        back=by_event[FaultEvent.BACK],
        mended=by_event[FaultEvent.MENDED],
        still_open=len(by_event[FaultEvent.STAYS]),
        dropped=session.scalar(dropped) or 0,
    )


def sentences(session: Session, fault: FaultRow, query: PageQuery) -> Page[MarkedSentence]:
    return sentences_and_run(session, fault, query)[0]


def sentences_and_run(
    session: Session, fault: FaultRow, query: PageQuery
) -> tuple[Page[MarkedSentence], RunRow | None]:
    """The fault's failing sentences in the last build in which it was open, and that build.

    There is neither if retention has dropped the sentences.
    """
    start = query.after() or 0
    values = {"fault": fault.id, "first": start + 1, "last": start + query.limit + 1}
    for row in sql(session, "releases/faults/places", values):
        places = list(zip(row["positions"], row["starts"], row["ends"], strict=True))
        page = query.page(places, lambda _: start + query.limit, lambda place: place)
        run = session.get_one(RunRow, row["run_id"])
        return Page(items=marked(session, run, page.items), next=page.next), run
    return Page(items=[], next=None), None
