"""Takes results in: a whole run at once, or a run that is opened, filled in parts and sealed.

Each function is one transaction, so an upload is stored whole or not at all.
"""

from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime
from hashlib import sha256
from itertools import count
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine import bulk
from parsemine.analyses import analyses
from parsemine.analyses.schemas import AnalysisSettings
from parsemine.database import Lock, driver, lock, query
from parsemine.errors import Conflict, NotFound, quoted
from parsemine.formats.reading import run_warnings
from parsemine.formats.schemas import Counts, ReadOptions, Report
from parsemine.formats.sources import Upload
from parsemine.limits import limits
from parsemine.releases import baselines
from parsemine.runs import runs
from parsemine.runs.coverage import Tally
from parsemine.runs.schemas import Build, OpenRequest, Part, Run, UploadQuery
from parsemine.runs.tables import BLOCK_SIZE, PartRow, RunRow
from parsemine.sentences import batches
from parsemine.sentences.batches import Batch
from parsemine.sentences.store import SentenceStore
from parsemine.teams import parsers
from parsemine.teams.tables import TeamRow

_MAX_WARNINGS = 100
_BLOCK_COLUMNS = {
    **{"run_id": "uuid", "part": "text", "number": "int4"},
    **dict.fromkeys(("sentence_ids", "outcomes", "keys", "sources"), "bytea"),
}


def upload(
    session: Session,
    team: TeamRow,
    parser: str,
    request: UploadQuery,
    key: str | None,
    body: Upload,
) -> Run:
    run, is_new = _find_or_create(session, team, parser, request, key, body.digest)
    if is_new:
        _store_part(session, run, "all", request.narrowed(ReadOptions), body, allow_empty=False)
        _seal(session, run)
    return runs.describe(session, run)


def open_run(
    session: Session, team: TeamRow, parser: str, request: OpenRequest, key: str | None
) -> Run:
    run, is_new = _find_or_create(session, team, parser, request, key, b"")
    if is_new:
        run.expected_parts = request.parts
    return runs.describe(session, run)


def add_part(session: Session, run: RunRow, name: str, options: ReadOptions, body: Upload) -> Run:
    # Parts share this lock, and sealing or deleting takes it alone.
    lock(session, Lock.RUN_PARTS, run.id, shared=True)
    lock(session, Lock.IDEMPOTENCY_KEY, (run.id, name))
    run = _reloaded(session, run.id)
    if stored := session.get(PartRow, (run.id, name)):
        if stored.digest != _part_digest(options, body):
            raise Conflict(f"the run has a part {quoted(name)} already, with other content")
        return runs.describe(session, run)
    if run.sealed_at is None:
        _store_part(session, run, name, options, body, allow_empty=True)
        run = _reloaded(session, run.id, for_update=True)
    if run.sealed_at is not None:
        raise Conflict(f"run {run.id} is sealed, so it takes no more parts")
    if _sum_up(session, run) == run.expected_parts:
        _seal(session, run)
    return runs.describe(session, run)


def seal(session: Session, run: RunRow) -> Run:
    lock(session, Lock.RUN_PARTS, run.id)
    run = _reloaded(session, run.id, for_update=True)
    if run.sealed_at is None:
        arrived = _sum_up(session, run)
        if arrived < (run.expected_parts or 1):
            raise Conflict(f"run {run.id} has {arrived} of {run.expected_parts or 1} parts")
        _seal(session, run)
    return runs.describe(session, run)


def parts(session: Session, run: RunRow) -> list[Part]:
    wanted = select(PartRow).where(PartRow.run_id == run.id)
    rows = session.scalars(wanted.order_by(func.length(PartRow.name), PartRow.name))
    return [Part(name=row.name, created_at=row.created_at, **row.report) for row in rows]


def _reloaded(session: Session, run_id: UUID, *, for_update: bool = False) -> RunRow:
    # key_share: the other parts' foreign keys hold a lock that a plain FOR UPDATE would wait for.
    how = {"key_share": True, "of": RunRow} if for_update else None
    run = session.get(RunRow, run_id, populate_existing=True, with_for_update=how)
    if run is None:
        raise NotFound(f"no run {run_id}")
    return run


def _find_or_create(
    session: Session,
    team: TeamRow,
    parser_name: str,
    request: UploadQuery | OpenRequest,
    key: str | None,
    body_digest: bytes,
) -> tuple[RunRow, bool]:
    digest = sha256(request.model_dump_json(exclude_defaults=True).encode() + body_digest).digest()
    parser = parsers.ensure(session, team, parser_name)
    if key is not None:
        lock(session, Lock.IDEMPOTENCY_KEY, (parser.id, key))
        wanted = select(RunRow).where(RunRow.parser_id == parser.id, RunRow.idempotency_key == key)
        if earlier := session.scalar(wanted):
            if earlier.request_digest != digest:
                raise Conflict(
                    f"the Idempotency-Key {quoted(key)} was used for run {earlier.id},"
                    " whose request was not the same as this one"
                )
            return earlier, False
    now = session.scalars(select(func.clock_timestamp())).one()
    run = RunRow(
        parser=parser,
        **request.narrowed(Build).model_dump(exclude={"baseline"}),
        created_at=now,
        built_at=request.committed_at or now,
        baseline_id=None if request.baseline == "none" else request.baseline,
        baseline_rule="off" if request.baseline == "none" else "none",
        baseline_reason="",
        settings=request.narrowed(AnalysisSettings).model_dump(mode="json"),
        idempotency_key=key,
        request_digest=digest,
        counts={},
        warnings=[],
        sealed_at=None,
    )
    session.add(run)
    session.flush()
    return run, True


def _part_digest(options: ReadOptions, body: Upload) -> bytes:
    return sha256(options.model_dump_json(exclude_defaults=True).encode() + body.digest).digest()


def _store_part(
    session: Session, run: RunRow, name: str, options: ReadOptions, body: Upload, allow_empty: bool
) -> None:
    team = run.parser.team
    store, tally = SentenceStore(session, team.id), Tally()
    numbers, size, room = count(1), 0, limits.room(session, team)
    with closing(batches.read(body, options, allow_empty)) as items:
        while isinstance(batch := next(items), Batch):
            tally.add(batch.tally)
            blocks = list(_blocks(batch, store.ids(batch)))
            size += sum(len(array or b"") for block in blocks for array in block) // 2  # compressed
            limits.require_room(team, room - size - store.added_bytes)
            rows = ((run.id, name, next(numbers), *block) for block in blocks)
            bulk.copy(driver(session), "verdict_blocks", _BLOCK_COLUMNS, rows)
    report = batch
    if store.added_bytes:
        limits.count_sentence_bytes(session, team.id, store.added_bytes)
    session.add(
        PartRow(
            run_id=run.id,
            name=name,
            digest=_part_digest(options, body),
            stored_bytes=size,
            report=report.model_dump(mode="json", include=set(Report.model_fields)),
            coverage=tally.rows(),
        )
    )
    if not allow_empty:
        _sum_up(session, run)


def _blocks(batch: Batch, ids: list[int]) -> Iterator[list[bytes | None]]:
    for start in range(0, len(ids), BLOCK_SIZE):
        block = slice(start, start + BLOCK_SIZE)
        texts = batch.keys[block], batch.sources[block]
        named = [bulk.text_array(each) if any(each) else None for each in texts]
        yield [bulk.int_array(ids[block]), bulk.int_array(batch.outcomes[block]), *named]


def _sum_up(session: Session, run: RunRow) -> int:
    """Set the run's counts and warnings from its parts, and return how many there are."""
    stored = parts(session, run)
    run.counts = Counts.total([*stored]).model_dump(include=set(Counts.model_fields))
    run.warnings = [notice.model_dump() for part in stored for notice in part.warnings][
        :_MAX_WARNINGS
    ]
    return len(stored)


def _seal(session: Session, run: RunRow) -> None:
    counts = Counts(**run.counts)
    if not counts.sentences:
        raise Conflict(f"run {run.id} cannot be sealed: its parts hold no sentences")
    query(session, "runs/number_blocks", {"run": run.id})
    run.warnings = [*run.warnings, *(notice.model_dump() for notice in run_warnings(counts))]
    run.sealed_at = datetime.now(UTC)
    analyses.create(session, run, AnalysisSettings(**run.settings), is_default=True)
    baselines.on_sealed(session, run)
