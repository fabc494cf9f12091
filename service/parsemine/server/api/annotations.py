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
    """A parser's annotations, newest first"""
    return annotations.listed(session(), access().parser(team, parser), query)


@api.get(f"{PARSER}/annotation", answer=Annotation)
def get_annotation(team: Name, parser: Name, query: OneForm) -> Response:
    """A form's annotation, with its ETag"""
    return _with_etag(annotations.get(session(), access().parser(team, parser), query.form))


@api.put(f"{PARSER}/annotation", Role.WRITE, answer=Annotation)
def save_annotation(
    team: Name, parser: Name, query: OneForm, body: AnnotationChange, header: MatchHeader
) -> Response:
    """Annotate a form

    Once it has an annotation, the request needs If-Match: without it the answer is 428, and after
    someone else's edit it is 412.
    """
    owner, author = access().parser(team, parser), access().token.name
    return _with_etag(annotations.save(session(), owner, query.form, body, author, header.etag))


@api.put(f"{PARSER}/annotations", Role.WRITE)
def save_annotations(team: Name, parser: Name, body: BulkChange) -> Annotations:
    """Annotate many forms and findings alike, all or none"""
    return annotations.save_all(session(), access().parser(team, parser), body, access().token.name)


@api.delete(f"{PARSER}/annotation", Role.WRITE)
def delete_annotation(team: Name, parser: Name, query: OneForm, header: MatchHeader) -> None:
    """Delete a form's annotation and its history"""
    annotations.remove(session(), access().parser(team, parser), query.form, header.etag)


@api.get(f"{PARSER}/annotation/history")
def list_annotation_edits(team: Name, parser: Name, query: HistoryQuery) -> Page[Edit]:
    """Every version of a form's annotation, newest first"""
    return annotations.history(session(), access().parser(team, parser), query)


@api.get(f"{PARSER}/annotations/export", media=media("jsonl", "csv"))
def export_annotations(team: Name, parser: Name, query: AnnotationExportQuery) -> Response:
    """A parser's annotations as a file"""
    lines = transfer.export(session(), access().parser(team, parser), query)
    return download("annotations", query.format, lines)


@api.post(f"{PARSER}/annotations/import", Role.WRITE, files=True)
def import_annotations(team: Name, parser: Name, query: ImportOptions) -> Imported:
    """Load annotations from JSON Lines or CSV, all or none"""
    owner = access().parser(team, parser)
    with received() as body:
        return transfer.load(session(), owner, query, body, access().token.name)
