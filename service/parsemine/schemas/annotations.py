from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field

from parsemine.choices import Cause, State
from parsemine.schemas import FormText, Label, PageQuery, Request, Schema, Search, Storable
from parsemine.schemas.formats import FileOptions, Notice


class Edit(Schema):
    revision: int
    text: str
    state: State
    cause: Cause | None
    link: str | None
    max_sentences: int | None = None
    author: str = Field(description="The name of the token that made the edit.")
    updated_at: datetime


class Annotation(Edit):
    form: str
    etag: str = Field(
        description="Send this value in the `If-Match` header of the next edit of the annotation."
    )
    regressed_in: UUID | None = Field(
        description="The run in which the form or finding came back after it was marked as fixed."
    )
    warnings: list[Notice] = Field(
        [], description="In the answer to an edit, this lists the warnings about that edit."
    )


class AnnotationChange(Request):
    """Fields that are left out keep their value. Send null to clear `cause`, `link` or `max_sentences`."""

    text: Annotated[str, Field(max_length=20_000), Storable] = ""
    state: State = State.OPEN
    cause: Cause | None = None
    link: Annotated[str, Field(max_length=2000, pattern=r"^https?://\S+$"), Storable] | None = None
    max_sentences: int | None = Field(
        None,
        ge=1,
        le=2**31 - 1,
        description="If the state is `ignored`, the gate counts the form or finding again once it has"
        " more than this many sentences. If this is null, that happens once it has grown to over three"
        " times the size that it had when it was ignored, and by over ten sentences.",
    )


class BulkChange(AnnotationChange):
    """The given fields replace those of each form's annotation. Each annotation's history is kept."""

    forms: list[FormText] = Field(min_length=1, max_length=1000)


class Annotations(Schema):
    items: list[Annotation]


class ImportedAnnotation(AnnotationChange, extra="ignore"):
    form: FormText
    author: Label | None = None


class OneForm(Request):
    form: FormText


class HistoryQuery(OneForm, PageQuery):
    pass


class MatchHeader(Request, extra="ignore"):
    etag: str | None = Field(
        None,
        alias="If-Match",
        description="The current ETag of the annotation. It is not needed to create an annotation.",
    )


class AnnotationQuery(PageQuery):
    state: list[State] = []
    cause: list[Cause] = []
    search: Search | None = Field(
        None, description="List only annotations whose form or note contains this text."
    )


class AnnotationExportQuery(Request):
    format: Literal["jsonl", "csv"] = "jsonl"


class ImportOptions(FileOptions):
    replace: bool = Field(
        False,
        description="If true, stored annotations that differ from the file's are overwritten. Their"
        " history is kept.",
    )


class Imported(Schema):
    created: int = 0
    replaced: int = 0
    unchanged: int = 0
    kept: int = Field(
        0,
        description="The number of stored annotations that differ from the file's, and were kept"
        " because `replace` was not given.",
    )
    warnings: list[Notice] = []
