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
    """List a parser's faults

    A fault is a group of sentences that a build of the base branch broke. The open faults come first,
    ordered by size, and then the closed ones.
    """
    return faults.listed(session(), access().parser(team, parser), query)


@api.get(f"{PARSER}/faults/export", media=media("jsonl", "csv"))
def export_faults(team: Name, parser: Name, query: FaultExportQuery) -> Response:
    """Download a parser's faults as a file"""
    lines = faults.export(session(), access().parser(team, parser), query)
    return download("faults", query.format, lines)


@api.get("/faults/<uuid:fault_id>")
def get_fault(fault_id: UUID) -> Fault:
    """Get a fault, as it stands after the last build of the base branch"""
    return faults.describe(session(), access().fault(fault_id))


@api.get("/faults/<uuid:fault_id>/sentences")
def list_fault_sentences(fault_id: UUID, query: PageQuery) -> Page[MarkedSentence]:
    """List a fault's failing sentences, from the last build in which the fault was open"""
    return faults.sentences(session(), access().fault(fault_id), query)


@api.get("/runs/<uuid:run_id>/faults")
def list_run_faults(run_id: UUID, query: PageQuery) -> Page[FaultInBuild]:
    """List the faults that are open in a run, and the faults that the run mends"""
    return query.slice(faults.in_run(session(), access().run(run_id)))
