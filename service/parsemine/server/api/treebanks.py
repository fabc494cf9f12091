from uuid import UUID

from flask import Response

from parsemine.choices import Role
from parsemine.repairs.treebank import applications, export, rules, treebanks
from parsemine.schemas import Name, Ordinal, Page, PageQuery, Review
from parsemine.schemas.treebanks import (
    Application,
    ApplicationQuery,
    LikelyQuery,
    Reviewed,
    ReviewOfBest,
    Rule,
    RuleDetail,
    RuleQuery,
    Treebank,
    TreebankExportQuery,
    TreebankOptions,
)
from parsemine.server.api.bodies import received
from parsemine.server.api.downloads import download, media, named_after
from parsemine.server.api.routing import Routes
from parsemine.server.context import access, session

api = Routes("treebanks")
_TREEBANK = "/treebanks/<uuid:treebank_id>"
_RULE = f"{_TREEBANK}/rules/<int:rank>"


@api.post("/teams/<team>/treebanks", Role.UPLOAD, status=202, files=True)
def upload_treebank(team: Name, query: TreebankOptions) -> Treebank:
    """Upload a treebank of bracketed trees or CoNLL-U, and queue the search for correction rules"""
    owner = access().team(team)
    with received() as body:
        return treebanks.create(session(), owner, query, body)


@api.get("/teams/<team>/treebanks")
def list_treebanks(team: Name, query: PageQuery) -> Page[Treebank]:
    """List a team's treebanks, newest first"""
    return treebanks.listed(session(), access().team(team), query)


@api.get(_TREEBANK)
def get_treebank(treebank_id: UUID) -> Treebank:
    """Get a treebank and the progress of the search for its correction rules"""
    return treebanks.describe(access().treebank(treebank_id))


@api.delete(_TREEBANK, Role.WRITE)
def delete_treebank(treebank_id: UUID) -> None:
    """Delete a treebank with its rules and decisions"""
    treebanks.remove(session(), access().treebank(treebank_id))


@api.get(f"{_TREEBANK}/rules")
def list_rules(treebank_id: UUID, query: RuleQuery) -> Page[Rule]:
    """List a treebank's correction rules, best first"""
    return rules.listed(session(), access().treebank(treebank_id), query)


@api.get(_RULE)
def get_rule(treebank_id: UUID, rank: Ordinal) -> RuleDetail:
    """Get a correction rule, with the two analyses in the treebank that it was induced from"""
    return rules.detail(session(), access().treebank(treebank_id), rank)


@api.put(f"{_RULE}/decision", Role.WRITE)
def review_rule(treebank_id: UUID, rank: Ordinal, body: Review) -> Rule:
    """Accept or reject a correction rule"""
    return rules.review(session(), access().treebank(treebank_id), rank, body)


@api.get(f"{_RULE}/applications")
def list_applications(
    treebank_id: UUID, rank: Ordinal, query: ApplicationQuery
) -> Page[Application]:
    """List every place where a rule applies, with the tree before and after the correction"""
    return applications.listed(session(), access().treebank(treebank_id), rank, query)


@api.get(f"{_RULE}/applications/<int:number>")
def get_application(treebank_id: UUID, rank: Ordinal, number: Ordinal) -> Application:
    """Get one place where a rule applies"""
    return applications.find(session(), access().treebank(treebank_id), rank, number)


@api.put(f"{_RULE}/applications/<int:number>/decision", Role.WRITE)
def review_application(
    treebank_id: UUID, rank: Ordinal, number: Ordinal, body: Review
) -> Application:
    """Accept or reject one application of a rule, whatever is decided on the rule itself"""
    return applications.review(session(), access().treebank(treebank_id), rank, number, body)


@api.get(f"{_TREEBANK}/applications")
def list_likely_applications(treebank_id: UUID, query: LikelyQuery) -> Page[Application]:
    """List the likely corrections of all rules, best first

    No two of the listed corrections overlap.
    """
    return applications.likely(session(), access().treebank(treebank_id), query)


@api.put(f"{_TREEBANK}/applications/decision", Role.WRITE)
def review_best_applications(treebank_id: UUID, body: ReviewOfBest) -> Reviewed:
    """Accept or reject the likeliest corrections at once

    Corrections that already have a decision, their own or their rule's, are left as they are. The
    decision `pending` undoes the decisions on all of the `best` corrections.
    """
    return applications.review_best(session(), access().treebank(treebank_id), body)


@api.get(f"{_TREEBANK}/export", media=media("txt", "tar"))
def export_treebank(treebank_id: UUID, query: TreebankExportQuery) -> Response:
    """Download the treebank with the accepted corrections applied, or a diff of those corrections"""
    treebank = access().treebank(treebank_id)
    usual_suffix = ".conllu" if treebank.format == "conllu" else ".mrg"
    suffix = "" if query.format == "text" else f".{query.format}"
    name = named_after(treebank.name, "corrected", usual_suffix, suffix=suffix)
    chunks = export.chunks(session(), treebank, query)
    return download(name, "tar" if query.format == "tar" else "txt", chunks, has_suffix=True)
