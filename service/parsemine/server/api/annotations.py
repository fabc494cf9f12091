from flask import Response

from parsemine.choices import Role
from parsemine.releases import annotations, transfer
from parsemine.schemas import Name, Page
from parsemine.schemas.annotations import (
    Annotation,
    AnnotationChange,
    AnnotationExportQuery,
    AnnotationQuery,
    Annotations,
    BulkChange,
    Edit,
    HistoryQuery,
    Imported,
    ImportOptions,
    MatchHeader,
    OneForm,
)
from parsemine.server.api.bodies import received
from parsemine.server.api.downloads import download, media
from parsemine.server.api.routing import Routes, json_response
from parsemine.server.context import PARSER, access, session

api = Routes("annotations")


def _with_etag(annotation: Annotation) -> Response:
    response = json_response(annotation)
    response.headers["ETag"] = annotation.etag
    return response


@api.get(f"{PARSER}/annotations")
def list_annotations(team: Name, parser: Name, query: AnnotationQuery) -> Page[Annotation]:
    """List a parser's annotations, newest first"""
    return annotations.listed(session(), access().parser(team, parser), query)


@api.get(f"{PARSER}/annotation", answer=Annotation)
def get_annotation(team: Name, parser: Name, query: OneForm) -> Response:
    """Get the annotation of a form or finding, with its ETag"""
    return _with_etag(annotations.get(session(), access().parser(team, parser), query.form))


@api.put(f"{PARSER}/annotation", Role.WRITE, answer=Annotation)
def save_annotation(
    team: Name, parser: Name, query: OneForm, body: AnnotationChange, header: MatchHeader
) -> Response:
    """Annotate a form or a finding

    To change an existing annotation, send its ETag in `If-Match`. Without that header the answer is 428.
    If someone else has edited the annotation meanwhile, the answer is 412.
    """
    owner, author = access().parser(team, parser), access().token.name
    return _with_etag(annotations.save(session(), owner, query.form, body, author, header.etag))


@api.put(f"{PARSER}/annotations", Role.WRITE)
def save_annotations(team: Name, parser: Name, body: BulkChange) -> Annotations:
    """Make the same change to the annotations of many forms and findings

    Either all of the annotations are changed, or none is.
    """
    return annotations.save_all(session(), access().parser(team, parser), body, access().token.name)


@api.delete(f"{PARSER}/annotation", Role.WRITE)
def delete_annotation(team: Name, parser: Name, query: OneForm, header: MatchHeader) -> None:
    """Delete a form's annotation and its history"""
    annotations.remove(session(), access().parser(team, parser), query.form, header.etag)


@api.get(f"{PARSER}/annotation/history")
def list_annotation_edits(team: Name, parser: Name, query: HistoryQuery) -> Page[Edit]:
    """List every version of a form's annotation, newest first"""
    return annotations.history(session(), access().parser(team, parser), query)


@api.get(f"{PARSER}/annotations/export", media=media("jsonl", "csv"))
def export_annotations(team: Name, parser: Name, query: AnnotationExportQuery) -> Response:
    """Download a parser's annotations as a file"""
    lines = transfer.export(session(), access().parser(team, parser), query)
    return download("annotations", query.format, lines)


@api.post(f"{PARSER}/annotations/import", Role.WRITE, files=True)
def import_annotations(team: Name, parser: Name, query: ImportOptions) -> Imported:
    """Import annotations from JSON Lines or CSV

    If any record of the file is refused, nothing is imported.
    """
    owner = access().parser(team, parser)
    with received() as body:
        return transfer.load(session(), owner, query, body, access().token.name)
