"""Takes results in: a whole run at once, or a run that is opened, filled in parts and sealed.

Each function is one transaction, so an upload is stored whole or not at all.
"""

from datetime import UTC, datetime
from hashlib import sha256
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine.builds import runs
from parsemine.choices import USUAL_BRANCHES
from parsemine.corpus import awaited, earlier, known_lines, parts
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import PartRow, RunRow
from parsemine.db.locks import Lock, lock
from parsemine.errors import Conflict, NotFound, quoted
from parsemine.formats.decoding.sources import Upload
from parsemine.formats.intake.reading import run_warnings
from parsemine.mining import analyses
from parsemine.releases import baselines, comparisons
from parsemine.releases.history import sentence_sources
from parsemine.releases.history.ancestry import abbreviated
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.formats import Counts, ReadOptions
from parsemine.schemas.runs import Build, OpenRequest, Run, UploadQuery
from parsemine.teams import parsers
from parsemine.teams.tables import ParserRow, TokenRow


def upload(
    session: Session,
    token: TokenRow,
    parser: str,
    request: UploadQuery,
    key: str | None,
    body: Upload,
) -> Run:
    run, is_new = _find_or_create(session, token, parser, request, key, body.digest)
    if is_new:
        options, gold = request.narrowed(ReadOptions), sentence_sources.of_gold(session, run, body)
        parts.store(session, run, "all", options, body, allow_empty=False, gold_from=gold)
        _note_default_branch(run, request)
        _seal(session, run)
    return runs.describe(session, run)


def open_run(
    session: Session, token: TokenRow, parser: str, request: OpenRequest, key: str | None
) -> Run:
    run, is_new = _find_or_create(session, token, parser, request, key, b"")
    if is_new:
        run.expected_parts = request.parts
        _note_default_branch(run, request)
    return runs.describe(session, run)


def add_part(session: Session, run: RunRow, name: str, options: ReadOptions, body: Upload) -> Run:
    # Parts share this lock, and sealing or deleting takes it alone.
    lock(session, Lock.RUN_PARTS, run.id, shared=True)
    lock(session, Lock.IDEMPOTENCY_KEY, (run.id, name))
    run = _reloaded(session, run.id)
    if stored := session.get(PartRow, (run.id, name)):
        if stored.digest != parts.digest(options, body):
            raise Conflict(f"the run has a part {quoted(name)} already, with other content")
        return runs.describe(session, run)
    if run.sealed_at is None:
        gold = sentence_sources.of_gold(session, run, body)
        parts.store(session, run, name, options, body, allow_empty=True, gold_from=gold)
        run = _reloaded(session, run.id, for_update=True)
    if run.sealed_at is not None:
        raise Conflict(f"run {run.id} is sealed, so it takes no more parts")
    if parts.sum_up(session, run) == run.expected_parts:
        _seal(session, run)
    return runs.describe(session, run)


def seal(session: Session, run: RunRow) -> Run:
    lock(session, Lock.RUN_PARTS, run.id)
    run = _reloaded(session, run.id, for_update=True)
    if run.sealed_at is None:
        arrived = parts.sum_up(session, run)
        if arrived < (run.expected_parts or 1):
            lacking = f"; {awaited.of_run(session, run)}" * bool(run.expected_parts)
            raise Conflict(
                f"run {run.id} has {arrived} of {run.expected_parts or 1} parts{lacking}"
            )
        _seal(session, run)
    return runs.describe(session, run)


def _reloaded(session: Session, run_id: UUID, *, for_update: bool = False) -> RunRow:
    # key_share: the other parts' foreign keys hold a lock that a plain FOR UPDATE would wait for.
    how = {"key_share": True, "of": RunRow} if for_update else None
    run = session.get(RunRow, run_id, populate_existing=True, with_for_update=how)
    if run is None:
        raise NotFound(f"no run {run_id}")
    return run


def _find_or_create(
    session: Session,
    token: TokenRow,
    parser_name: str,
    request: UploadQuery | OpenRequest,
    key: str | None,
    body_digest: bytes,
) -> tuple[RunRow, bool]:
    digest = sha256(request.model_dump_json(exclude_defaults=True).encode() + body_digest).digest()
    parser = parsers.ensure(session, token.team, parser_name)
    if key is not None:
        lock(session, Lock.IDEMPOTENCY_KEY, (parser.id, key))
        wanted = select(RunRow).where(RunRow.parser_id == parser.id, RunRow.idempotency_key == key)
        if first := session.scalar(wanted):
            if first.request_digest != digest:
                raise Conflict(
                    f"the Idempotency-Key {quoted(key)} was used for run {first.id},"
                    " whose request was not the same as this one"
                )
            return first, False
    now = session.scalars(select(func.clock_timestamp())).one()
    run = RunRow(
        parser=parser,
        **request.narrowed(Build).model_dump(
            exclude={"baseline", "default_branch", "ancestors", "change_request", "sentences_from"}
        ),
        ancestors=list(map(abbreviated, request.ancestors)) or None,
        change_request=request.change_request or request.target_branch is not None,
        off_base=_is_off_base(request, parser),
        token_id=token.id,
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
    if isinstance(request.baseline, UUID):
        _hold(session, request.baseline)
    session.add(run)
    session.flush()
    if request.sentences_from:
        run.sentences_from = sentence_sources.choose(session, run, request.sentences_from).id
    return run, True


def _note_default_branch(run: RunRow, build: Build) -> None:
    # Only once the files are in: the change locks the parser's row until the commit.
    if build.default_branch:
        run.parser.default_branch = build.default_branch


def _is_off_base(build: Build, parser: ParserRow) -> bool:
    if build.change_request or build.target_branch:
        return True
    if build.branch is None:
        return bool(build.ancestors)  # git knew the commit and no branch: a detached HEAD
    # Such as a branch that is called master where the default one is main.
    is_other = not parser.base_branch and build.default_branch not in (None, build.branch)
    return is_other and build.branch in USUAL_BRANCHES


def _hold(session: Session, baseline_id: UUID) -> None:
    """Keep retention off a named baseline until this run, which protects it, is committed."""
    lock(session, Lock.RUN_PARTS, baseline_id, shared=True)
    require_detail(_reloaded(session, baseline_id))


def _seal(session: Session, run: RunRow) -> None:
    counts = Counts(**run.counts)
    if not counts.sentences:
        raise Conflict(f"run {run.id} cannot be sealed: its parts hold no sentences")
    parts.number(session, run)
    notices = *parts.warnings(session, run), *earlier.warnings(session, run), *run_warnings(counts)
    run.warnings = [*run.warnings, *(notice.model_dump() for notice in notices)]
    run.sealed_at = datetime.now(UTC)
    analyses.create(session, run, AnalysisSettings(**run.settings), is_default=True)
    known_lines.forget_old(session, run)
    run.lost_ids = sentence_sources.has_lost_ids(session, run)
    baselines.on_sealed(session, run)
    # CI waits for the comparison; and the run's own findings leave out the faults that it follows.
    if comparison := comparisons.default_of(session, run):
        analyses.chosen(session, run, None).job.after_id = comparison.job_id
