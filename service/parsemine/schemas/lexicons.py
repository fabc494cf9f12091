from datetime import datetime

from pydantic import Field

from parsemine.choices import LexiconFormat
from parsemine.schemas import FormText, Label, PageQuery, Request, Schema
from parsemine.schemas.formats import FileOptions, Notice


class LexiconOptions(FileOptions):
    format: LexiconFormat | None = None
    form_column: Label | None = Field(
        None,
        description="The table's column of word forms. Give its header, or its number counted from 1.",
    )
    type_column: Label | None = Field(
        None,
        description="The table's column of lexical types. Give its header, or its number counted from 1.",
    )
    lemma_column: Label | None = Field(
        None,
        description="The table's column of lemmas. Give its header, or its number counted from 1.",
    )


class AbsenceHeader(Request, extra="ignore"):
    if_none_match: str | None = Field(
        None,
        alias="If-None-Match",
        description="Send `*` to keep an existing lexicon from being replaced. If the parser has a"
        " lexicon, the answer is then 412.",
    )


class Lexicon(Schema):
    name: str = Field(description="The name of the file that the lexicon came from.")
    entries: int
    warnings: list[Notice]
    created_at: datetime


class Entry(Schema):
    form: str
    type: str
    lemma: str | None
    morphology: str | None


class EntryQuery(PageQuery):
    form: FormText = Field(
        description="The form to look up. The entries of its lower-case spelling are given too."
    )
