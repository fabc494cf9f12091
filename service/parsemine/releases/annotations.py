"""Reads and edits annotations. An edit must name the version that it started from."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Select, func, or_, select
from sqlalchemy.orm import Session

from parsemine.choices import State
from parsemine.db import paging
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import Row, query
from parsemine.errors import Invalid, NotFound, PreconditionFailed, PreconditionRequired, quoted
from parsemine.releases.tables import AnnotationRow, EditRow
from parsemine.schemas import Page
from parsemine.schemas.annotations import (
    Annotation,
    AnnotationChange,
    AnnotationQuery,
    Annotations,
    BulkChange,
    Edit,
    HistoryQuery,
)
from parsemine.schemas.formats import Notice
from parsemine.teams.tables import ParserRow


def _etag(row: AnnotationRow) -> str:
    return f'"{row.id.hex[:8]}-{row.revision}"'


def describe(row: AnnotationRow) -> Annotation:
    content = dict(Edit.model_validate(row))
    return Annotation(**content, form=row.form, etag=_etag(row), regressed_in=row.regressed_in)


def of_parser(parser: ParserRow) -> Select[Any]:
    return select(AnnotationRow).where(AnnotationRow.parser_id == parser.id)


def find(session: Session, parser: ParserRow, form: str) -> AnnotationRow | None:
    hashed = func.hashtextextended(AnnotationRow.form, 0) == func.hashtextextended(form, 0)
    row: AnnotationRow | None = session.scalar(of_parser(parser).where(hashed))
    return row


def of_forms(session: Session, parser: ParserRow, forms: list[str]) -> dict[str, Annotation]:
    rows = session.scalars(of_parser(parser).where(AnnotationRow.form.in_(forms)))
    return {row.form: describe(row) for row in rows}


def _required(session: Session, parser: ParserRow, form: str) -> AnnotationRow:
    row = find(session, parser, form)
    if row is None:
        raise NotFound(f"the form {quoted(form)} has no annotation")
    return row


def get(session: Session, parser: ParserRow, form: str) -> Annotation:
    return describe(_required(session, parser, form))


def listed(session: Session, parser: ParserRow, query: AnnotationQuery) -> Page[Annotation]:
    rows = of_parser(parser)
    if query.state:
        rows = rows.where(AnnotationRow.state.in_(query.state))
    if query.cause:
        rows = rows.where(AnnotationRow.cause.in_(query.cause))
    if query.search:
        columns = (AnnotationRow.form, AnnotationRow.text)
        rows = rows.where(
            or_(*(column.icontains(query.search, autoescape=True) for column in columns))
        )
    return paging.newest_first(session, rows, query, describe)


def history(session: Session, parser: ParserRow, query: HistoryQuery) -> Page[Edit]:
    row = _required(session, parser, query.form)
    edits = select(EditRow).where(
        EditRow.annotation_id == row.id, EditRow.revision < (query.after() or row.revision + 1)
    )
    found = session.scalars(edits.order_by(EditRow.revision.desc()).limit(query.limit + 1)).all()
    return query.page(found, lambda edit: edit.revision, Edit.model_validate)


def _check_version(row: AnnotationRow | None, etag: str | None) -> None:
    if row is None:
        if etag is not None:
            raise PreconditionFailed("the annotation was deleted since you read it")
    elif etag is None:
        raise PreconditionRequired(
            f"{row.author} has annotated this form; read that, and send its ETag as If-Match"
        )
    # A proxy that compresses answers marks their ETags as weak.
    elif etag != "*" and _etag(row) not in (
        tag.strip().removeprefix("W/") for tag in etag.split(",")
    ):
        raise PreconditionFailed(f"{row.author} changed the annotation since you read it")


def save(
    session: Session,
    parser: ParserRow,
    form: str,
    change: AnnotationChange,
    author: str,
    etag: str | None,
) -> Annotation:
    lock(session, Lock.ANNOTATIONS, parser.id)
    row = find(session, parser, form)
    _check_version(row, etag)
    return _apply(session, parser, row, form, change, author)


def save_all(session: Session, parser: ParserRow, bulk: BulkChange, author: str) -> Annotations:
    lock(session, Lock.ANNOTATIONS, parser.id)
    change = AnnotationChange(**bulk.model_dump(exclude_unset=True, exclude={"forms"}))
    if not change.model_fields_set:
        raise Invalid("give a state, a cause, a text, a link or a size to set")
    return Annotations(
        items=[
            _apply(session, parser, find(session, parser, form), form, change, author)
            for form in dict.fromkeys(bulk.forms)
        ]
    )


def unseen(session: Session, parser: ParserRow, forms: list[str]) -> list[str]:
    """The given forms that no run of the parser has, either as a form or as a finding's key."""
    values = {"parser": parser.id, "forms": forms}
    return [row["form"] for row in query(session, "releases/annotations/unseen", values)]


def last_found(session: Session, parser: ParserRow, forms: list[str]) -> dict[str, Row]:
    """For each form that was a finding's key: the latest `run` that has that finding, and its `label`.

    The row also has the finding's `comparison`, `change` and `fault`, where it has any.
    """
    values = {"parser": parser.id, "forms": forms}
    return {row["key"]: row for row in query(session, "releases/annotations/last_found", values)}


def warnings(session: Session, parser: ParserRow, forms: list[str]) -> list[Notice]:
    advice = "check its spelling and case, or delete the annotation"
    return [
        Notice(code="form-unseen", message=f"no run of this parser has {quoted(form)}; {advice}")
        for form in unseen(session, parser, forms)
    ]


def _apply(
    session: Session,
    parser: ParserRow,
    row: AnnotationRow | None,
    form: str,
    change: AnnotationChange,
    author: str,
) -> Annotation:
    if change.state is State.REGRESSED and (row is None or row.state != State.REGRESSED):
        raise Invalid("state: only a later build marks a form as regressed")
    fields = change.model_dump(exclude_unset=row is not None)
    saved = describe(write(session, parser, row, form, fields, author))
    saved.warnings = warnings(session, parser, [form])
    return saved


def write(
    session: Session,
    parser: ParserRow,
    row: AnnotationRow | None,
    form: str,
    fields: dict[str, Any],
    author: str,
) -> AnnotationRow:
    """Apply an edit and add it to the history. The caller holds the parser's ANNOTATIONS lock."""
    now = datetime.now(UTC)
    is_newly_fixed = fields.get("state") == State.FIXED and (
        row is None or row.state != State.FIXED
    )
    if is_newly_fixed and "fixed_at" not in fields:
        values = {"parser": parser.id, "form": form, "bases": parser.base_branches}
        fields = {
            **fields,
            **query(session, "releases/annotations/before_fix", values)[0],
            "fixed_at": now,
        }
    if fields.get("state") == State.IGNORED:
        fields = {**fields, "ignored_size": size_of(session, parser, form, now)}
    row = row or AnnotationRow(parser_id=parser.id, form=form, revision=0, regressed_in=None)
    for name, value in fields.items():
        setattr(row, name, value)
    if row.state != State.REGRESSED:
        row.regressed_in = None
    row.revision, row.author, row.updated_at = row.revision + 1, author, now
    session.add(row)
    session.flush()
    session.add(EditRow(annotation_id=row.id, **dict(Edit.model_validate(row))))
    return row


def size_of(session: Session, parser: ParserRow, form: str, moment: datetime) -> int:
    """How many failures a form or a finding had at that moment.

    If no run had the form by then, the answer is its size in the first run that has it.
    """
    values = {"parser": parser.id, "form": form, "moment": moment}
    size: int = query(session, "releases/annotations/size", values)[0]["size"]
    return size


def remove(session: Session, parser: ParserRow, form: str, etag: str | None) -> None:
    lock(session, Lock.ANNOTATIONS, parser.id)
    row = _required(session, parser, form)
    _check_version(row, etag)
    session.delete(row)


def states_in_use(session: Session, parser: ParserRow) -> set[str]:
    return set(
        session.scalars(select(AnnotationRow.state).filter_by(parser_id=parser.id).distinct())
    )
