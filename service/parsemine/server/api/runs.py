from uuid import UUID

from flask import Response

from parsemine.builds import names, runs, uploads
from parsemine.choices import Role
from parsemine.corpus import coverage, export, parts
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.errors import Forbidden
from parsemine.formats.intake import checking
from parsemine.releases import edits
from parsemine.schemas import Name, Page, PageQuery
from parsemine.schemas.edits import Edits
from parsemine.schemas.formats import CheckQuery, ReadOptions, Report
from parsemine.schemas.jobs import Job
from parsemine.schemas.runs import (
    Coverage,
    IdempotencyHeader,
    OpenRequest,
    Part,
    Run,
    RunName,
    RunQuery,
    UploadQuery,
)
from parsemine.schemas.trials import MendedPlaces, Trials
from parsemine.server.api.bodies import received
from parsemine.server.api.downloads import download, media
from parsemine.server.api.routing import Routes
from parsemine.server.context import PARSER, access, session

api = Routes("runs")


def _require_readable(baseline: UUID | str | None) -> None:
    if isinstance(baseline, UUID):
        require_detail(access().needing(Role.READ).run(baseline))


@api.post(f"{PARSER}/runs", Role.UPLOAD, status=202, files=True)
def upload_run(team: Name, parser: Name, query: UploadQuery, header: IdempotencyHeader) -> Run:
    """Upload a run and queue its mining

    The body is a results file, an archive, or a multipart body. The parser is created if it is new. A
    parser's CoNLL-U output is judged against the gold trees in the multipart field `gold`. Without that
    field, the gold trees come from the earlier run of the corpus that the build started from.
    """
    access().team(team)
    _require_readable(query.baseline)
    with received() as body:
        _require_readable(query.baseline)  # a share may have ended meanwhile
        return uploads.upload(session(), access().token, parser, query, header.key, body)


@api.post(f"{PARSER}/open-runs", Role.UPLOAD, status=201)
def open_run(team: Name, parser: Name, body: OpenRequest, header: IdempotencyHeader) -> Run:
    """Open a run, to be filled in parts

    Parallel CI jobs that send the same body under the same Idempotency-Key get the same run.
    """
    access().team(team)
    _require_readable(body.baseline)
    return uploads.open_run(session(), access().token, parser, body, header.key)


@api.put("/runs/<uuid:run_id>/parts/<part>", Role.UPLOAD, files=True)
def upload_part(run_id: UUID, part: Name, query: ReadOptions) -> Run:
    """Add a part to an open run

    Sending the same part again changes nothing.
    """
    run = access().run(run_id)
    with received() as body:
        return uploads.add_part(session(), run, part, query, body)


@api.get("/runs/<uuid:run_id>/parts")
def list_parts(run_id: UUID, query: PageQuery) -> Page[Part]:
    """List a run's parts, with what was detected in their files"""
    return query.slice(parts.listed(session(), access().run(run_id)))


@api.post("/runs/<uuid:run_id>/seal", Role.UPLOAD, status=202)
def seal_run(run_id: UUID) -> Run:
    """Seal an open run, so that it takes no more parts, and queue its mining"""
    return uploads.seal(session(), access().run(run_id))


@api.get("/teams/<team>/runs")
def list_team_runs(team: Name, query: RunQuery) -> Page[Run]:
    """List a team's runs, newest first"""
    return runs.listed(session(), access().team(team), query)


@api.get(f"{PARSER}/runs")
def list_parser_runs(team: Name, parser: Name, query: RunQuery) -> Page[Run]:
    """List a parser's runs, newest first"""
    return runs.listed(session(), access().parser(team, parser), query)


@api.get("/run")
def find_run(query: RunName) -> Run:
    """Find a run by its name, among the runs that the token may read

    `latest` is the team's newest upload. The start of an id, version or commit must have at least four
    characters, and must match only one build.
    """
    return runs.describe(session(), names.find(session(), access().own_team(), query))


@api.get("/runs/<uuid:run_id>")
def get_run(run_id: UUID) -> Run:
    """Get a run, with its status, counts, warnings and the progress of its mining"""
    return runs.describe(session(), access().run(run_id))


@api.get("/runs/<uuid:run_id>/coverage")
def get_coverage(run_id: UUID) -> Coverage:
    """Get a run's coverage by sub-corpus and by sentence length"""
    return coverage.of_run(session(), access().run(run_id))


@api.get("/runs/<uuid:run_id>/export", media=media("jsonl"))
def export_run(run_id: UUID) -> Response:
    """Download the whole run as JSON Lines

    Uploading that file again gives the same result.
    """
    return download("run", "jsonl", export.lines(session(), access().run(run_id)))


@api.put("/runs/<uuid:run_id>/edits", Role.UPLOAD, status=204)
def save_edits(run_id: UUID, body: Edits) -> None:
    """Say which lines of the grammar changed since the baseline's commit

    The service then guesses the likeliest line for each newly failing sentence. A `proof` in the body
    overrules the statistical findings. The gate waits until the findings are made anew. Sending lines
    again replaces the earlier ones.
    """
    runs.add_edits(session(), _run_to_add_to(run_id), body)


@api.put("/runs/<uuid:run_id>/places", Role.UPLOAD, status=202)
def save_places(run_id: UUID, body: MendedPlaces) -> Job:
    """Say at which tokens small edits make the run's failed sentences parse

    The answer is the job that makes the run's findings anew with these places. Sending other places later
    replaces these, and drops the trials of the run's findings.
    """
    return runs.add_places(session(), _run_to_add_to(run_id), body)


@api.post("/runs/<uuid:run_id>/trials", Role.UPLOAD, status=204)
def save_trials(run_id: UUID, body: Trials) -> None:
    """Store trials, which say whether small edits made the sentences of findings and suspects parse

    Each trial replaces an earlier one of the same finding or suspect.
    """
    runs.add_trials(session(), _run_to_add_to(run_id), body)


def _run_to_add_to(run_id: UUID) -> RunRow:
    run = access().run(run_id)
    if not access().has_charge_of(run):
        raise Forbidden("another token uploaded this run, so adding to it takes the role write")
    return run


@api.get("/runs/<uuid:run_id>/edits")
def get_edits(run_id: UUID) -> Edits:
    """Get the lines of the grammar that the build changed"""
    return edits.stored(access().run(run_id))


@api.post("/checks", Role.UPLOAD, files=True)
def check_files(query: CheckQuery) -> Report:
    """Check how files would be read, without storing anything"""
    access().own_team()
    with received() as body:
        return checking.check(body.sources, query, body.folder, query.show)


@api.post("/runs/<uuid:run_id>/cancel", Role.UPLOAD)
def cancel_run(run_id: UUID) -> Run:
    """Stop mining and comparing a run

    The run's verdicts are kept, and its job can be retried. A token with the role `upload` can cancel
    only the runs that it uploaded.
    """
    run = access().run(run_id)
    if not access().has_charge_of(run):
        raise Forbidden("another token uploaded this run, so cancelling it takes the role write")
    return runs.cancel(session(), run)


@api.delete("/runs/<uuid:run_id>", Role.WRITE)
def delete_run(run_id: UUID) -> None:
    """Delete a run with its analyses"""
    runs.remove(session(), access().run(run_id))
