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
    etag: str = Field(description="Send it as If-Match with the next edit.")
    regressed_in: UUID | None = Field(description="The run in which it came back.")
    warnings: list[Notice] = Field([], description="Of the edit that this answers.")


class AnnotationChange(Request):
    """Fields that are left out keep their value; a null cause, link or size clears it."""

    text: Annotated[str, Field(max_length=20_000), Storable] = ""
    state: State = State.OPEN
    cause: Cause | None = None
    link: Annotated[str, Field(max_length=2000, pattern=r"^https?://\S+$"), Storable] | None = None
    max_sentences: int | None = Field(
        None,
        ge=1,
        le=2**31 - 1,
        description="An ignore lapses past this many. If null, far past the size that it had.",
    )


class BulkChange(AnnotationChange):
    """The fields that are given replace those of each form's annotation. Its history is kept."""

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
        None, alias="If-Match", description="The annotation's ETag, once it exists."
    )


class AnnotationQuery(PageQuery):
    state: list[State] = []
    cause: list[Cause] = []
    search: Search | None = Field(None, description="Text that the form or the note holds.")


class AnnotationExportQuery(Request):
    format: Literal["jsonl", "csv"] = "jsonl"


class ImportOptions(FileOptions):
    replace: bool = Field(False, description="Overwrite annotations that differ; history is kept.")


class Imported(Schema):
    created: int = 0
    replaced: int = 0
    unchanged: int = 0
    kept: int = Field(0, description="They differ from the file's, and `replace` was not given.")
    warnings: list[Notice] = []
