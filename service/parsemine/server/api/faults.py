from uuid import UUID

from flask import Response

from parsemine.releases.faults import faults
from parsemine.schemas import Name, Page, PageQuery
from parsemine.schemas.faults import Fault, FaultExportQuery, FaultInBuild, FaultQuery, Faults
from parsemine.schemas.findings import MarkedSentence
from parsemine.server.api.downloads import download, media
from parsemine.server.api.routing import Routes
from parsemine.server.context import PARSER, access, session

api = Routes("faults")


@api.get(f"{PARSER}/faults")
def list_faults(team: Name, parser: Name, query: FaultQuery) -> Faults:
    """What builds of the base branch broke: the open faults by their size, and then the closed ones"""
    return faults.listed(session(), access().parser(team, parser), query)


@api.get(f"{PARSER}/faults/export", media=media("jsonl", "csv"))
def export_faults(team: Name, parser: Name, query: FaultExportQuery) -> Response:
    """A parser's faults as a file"""
    lines = faults.export(session(), access().parser(team, parser), query)
    return download("faults", query.format, lines)


@api.get("/faults/<uuid:fault_id>")
def get_fault(fault_id: UUID) -> Fault:
    """A fault, as it stands after the last build of the base branch"""
    return faults.describe(session(), access().fault(fault_id))


@api.get("/faults/<uuid:fault_id>/sentences")
def list_fault_sentences(fault_id: UUID, query: PageQuery) -> Page[MarkedSentence]:
    """Its sentences that fail, in the last build in which it was open"""
    return faults.sentences(session(), access().fault(fault_id), query)


@api.get("/runs/<uuid:run_id>/faults")
def list_run_faults(run_id: UUID, query: PageQuery) -> Page[FaultInBuild]:
    """The faults that are open in a run, and those that it mends"""
    return query.slice(faults.in_run(session(), access().run(run_id)))
