from datetime import datetime

from pydantic import Field

from parsemine.choices import LexiconFormat
from parsemine.schemas import FormText, Label, PageQuery, Request, Schema
from parsemine.schemas.formats import FileOptions, Notice


class LexiconOptions(FileOptions):
    format: LexiconFormat | None = None
    form_column: Label | None = Field(None, description="A header, or a number from 1.")
    type_column: Label | None = Field(None, description="A header, or a number from 1.")
    lemma_column: Label | None = Field(None, description="A header, or a number from 1.")


class AbsenceHeader(Request, extra="ignore"):
    if_none_match: str | None = Field(
        None,
        alias="If-None-Match",
        description="With `*`, a lexicon is not replaced: the answer is 412.",
    )


class Lexicon(Schema):
    name: str = Field(description="That of the file that it came from.")
    entries: int
    warnings: list[Notice]
    created_at: datetime


class Entry(Schema):
    form: str
    type: str
    lemma: str | None
    morphology: str | None


class EntryQuery(PageQuery):
    form: FormText = Field(description="Its entries in lower case are given too.")
