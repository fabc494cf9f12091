from uuid import UUID

from flask import Response

from parsemine.choices import Role
from parsemine.corpus import lexicons
from parsemine.repairs.lexicon import proposals, repairs
from parsemine.schemas import Name, Page, PageQuery, Review
from parsemine.schemas.repairs import (
    Answers,
    Definitions,
    ParseRequest,
    Proposal,
    ProposalExportQuery,
    ProposalQuery,
    Repair,
    RepairSettings,
    Round,
)
from parsemine.server.api.downloads import download, media, named_after
from parsemine.server.api.routing import Routes
from parsemine.server.context import PARSER, access, session

api = Routes("repairs")


@api.post("/runs/<uuid:run_id>/repairs", Role.UPLOAD, status=202)
def create_repair(run_id: UUID, body: RepairSettings) -> Repair:
    """Start a lexicon repair, which learns the entries that a run's suspect words lack

    Whenever the repair has `unanswered` requests, an adapter must parse them. An adapter is a command on
    your machine that runs your parser.
    """
    return repairs.create(session(), access().run(run_id), body)


@api.get("/runs/<uuid:run_id>/repairs")
def list_repairs(run_id: UUID, query: PageQuery) -> Page[Repair]:
    """List a run's lexicon repairs, newest first"""
    return repairs.listed(session(), access().run(run_id), query)


@api.get("/repairs/<uuid:repair_id>")
def get_repair(repair_id: UUID) -> Repair:
    """Get a lexicon repair, with its stage and, once it is done, a summary of its results"""
    return repairs.describe(session(), access().repair(repair_id))


@api.delete("/repairs/<uuid:repair_id>", Role.WRITE)
def delete_repair(repair_id: UUID) -> None:
    """Delete a lexicon repair with its pending proposals

    Entries that were accepted or rejected stay with the parser.
    """
    repairs.remove(session(), access().repair(repair_id))


@api.get("/repairs/<uuid:repair_id>/round")
def get_round(repair_id: UUID) -> Round:
    """Get the open types and the new entries that the repair's unanswered requests refer to"""
    return repairs.current_round(access().repair(repair_id))


@api.get("/repairs/<uuid:repair_id>/requests")
def list_parse_requests(repair_id: UUID, query: PageQuery) -> Page[ParseRequest]:
    """List the sentences that the repair is waiting for an adapter to parse"""
    return repairs.requests(session(), access().repair(repair_id), query)


@api.put("/repairs/<uuid:repair_id>/answers", Role.UPLOAD)
def answer_parse_requests(repair_id: UUID, body: Answers) -> Repair:
    """Send the parser's results for some of the repair's requests"""
    return repairs.answer(session(), access().repair(repair_id), body)


@api.put("/repairs/<uuid:repair_id>/definitions", Role.UPLOAD, status=204)
def define_proposals(repair_id: UUID, body: Definitions) -> None:
    """Say how a repair's entries are written in the grammar's own file

    The export of the accepted entries gives these texts if it is asked for `definitions`.
    """
    proposals.define(session(), access().repair(repair_id), body)


@api.get(f"{PARSER}/proposals")
def list_proposals(team: Name, parser: Name, query: ProposalQuery) -> Page[Proposal]:
    """List the lexicon entries that were proposed for a parser, with their evidence"""
    return proposals.listed(session(), access().parser(team, parser), query)


@api.put("/proposals/<uuid:proposal_id>/decision", Role.WRITE)
def review_proposal(proposal_id: UUID, body: Review) -> Proposal:
    """Accept or reject a proposed entry"""
    return proposals.review(session(), access().proposal(proposal_id), body)


@api.get(f"{PARSER}/proposals/export", media=media("txt"))
def export_proposals(team: Name, parser: Name, query: ProposalExportQuery) -> Response:
    """Download the accepted entries, in the layout of the uploaded lexicon or of the grammar's file"""
    row = access().parser(team, parser)
    if query.definitions:
        return download(
            f"{parser}-entries.dict",
            "txt",
            [proposals.export_definitions(session(), row)],
            has_suffix=True,
        )
    name = named_after(lexicons.required(session(), row).name, "entries", ".txt")
    return download(name, "txt", [proposals.export(session(), row)], has_suffix=True)
