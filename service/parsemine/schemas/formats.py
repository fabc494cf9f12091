"""How files are to be read, and what was found in them."""

import codecs
from typing import Self

from pydantic import Field, computed_field, field_validator

from parsemine.choices import Compression, Format, Tokenizer, TrueMeans, Verdict
from parsemine.schemas import Label, Request, Schema

NO_SUBTYPES = "no-subtypes"  # the code of a warning that the gate repeats


class FileOptions(Request):
    """Each of these options is detected unless it is given."""

    encoding: Label | None = Field(
        None,
        description="The text encoding of the files, such as utf-8, cp1250 or euc-jp. It is detected"
        " by default.",
    )
    compression: Compression | None = Field(
        None,
        description="The outermost compression or archive format of the upload. It is detected by default.",
    )

    @field_validator("encoding")
    @classmethod
    def _known(cls, encoding: str | None) -> str | None:
        if encoding is None:
            return None
        try:
            name = codecs.lookup(encoding).name
            if name in ("idna", "punycode") or "escape" in name:
                raise LookupError
            "a".encode(name)
        except (LookupError, UnicodeError):
            raise ValueError("is not a known text encoding") from None
        return name


class ReadOptions(FileOptions):
    format: Format | None = Field(
        None,
        description="The format of the files, which is detected by default. The formats `parsed` and"
        " `failed` are lists of sentences that all have that verdict.",
    )
    tokenizer: Tokenizer = Field(
        Tokenizer.SPACES,
        description="Says how to split the text of a sentence that comes without tokens.",
    )
    skip_invalid: bool = Field(
        False,
        description="If true, invalid records are skipped and reported, and do not stop the upload.",
    )
    delimiter: str | None = Field(
        None,
        pattern=r'^[^"\r\n\x00]$',
        description="The character that separates the columns of a table.",
    )
    text_column: Label | None = Field(
        None,
        description="The table's column of sentences. Give its header, or its number counted from 1.",
    )
    verdict_column: Label | None = Field(
        None,
        description="The table's column of verdicts. Give its header, or its number counted from 1.",
    )
    id_column: Label | None = Field(
        None,
        description="The table's column of sentence ids. Give its header, or its number counted from 1.",
    )
    source_column: Label | None = Field(
        None,
        description="The table's column of sub-corpus names. Give its header, or its number counted from 1.",
    )
    message_column: Label | None = Field(
        None,
        description="The table's column of the parser's messages. Give its header, or its number"
        " counted from 1.",
    )
    verdict_key: Label | None = Field(
        None, description="The name of the CoNLL-U comment that holds each sentence's verdict."
    )
    true_means: TrueMeans | None = Field(
        None,
        description="The verdict that 1, true and yes stand for, where the column's header does not say.",
    )
    ignore_subtypes: bool = Field(
        False,
        description="If true, relations are compared with the gold trees without their subtypes, so"
        " that `nmod` and `nmod:poss` are one relation.",
    )


class FileCounts(Schema):
    """These counts are of the files that a run's sentences name as their `path`."""

    files: int
    parsed: int = Field(
        description="The number of files in which no sentence has the verdict `failed`, `timeout` or"
        " `error`."
    )

    @computed_field(  # type: ignore[prop-decorator]
        description="The share of the files that parse: `parsed` / `files`."
    )
    @property
    def coverage(self) -> float:
        return self.parsed / self.files if self.files else 0

    def __str__(self) -> str:
        return f"{self.parsed:,} of {self.files:,} files parse"


class Counts(Schema):
    parsed: int = 0
    failed: int = 0
    timeout: int = 0
    error: int = 0
    skipped: int = 0
    ungrammatical: int = Field(
        0,
        description="The number of ungrammatical sentences, which test for overgeneration. They also"
        " count as `skipped`.",
    )
    overgenerated: int = Field(0, description="The number of ungrammatical sentences that parsed.")

    @computed_field(  # type: ignore[prop-decorator]
        description="The number of timeouts, errors and skipped sentences together."
    )
    @property
    def excluded(self) -> int:
        return self.timeout + self.error + self.skipped

    @computed_field(  # type: ignore[prop-decorator]
        description="The number of all sentences: parsed, failed and excluded."
    )
    @property
    def sentences(self) -> int:
        return self.parsed + self.failed + self.excluded

    @computed_field(  # type: ignore[prop-decorator]
        description="Coverage is `parsed` / (`parsed` + `failed`). Excluded sentences do not count."
    )
    @property
    def coverage(self) -> float | None:
        return self.parsed / (self.parsed + self.failed) if self.parsed + self.failed else None

    @property
    def judged(self) -> int:
        """The sentences that the parser tried."""
        return self.sentences - self.skipped

    @classmethod
    def total(cls, parts: "list[Counts]") -> Self:
        return cls(
            **{name: sum(getattr(part, name) for part in parts) for name in Counts.model_fields}
        )


class Accuracy(Schema):
    """Accuracy is measured against gold trees, as the scorer of Universal Dependencies does it.

    All words count, and the subtypes of relations are ignored.
    """

    gold_words: int
    parser_words: int
    right_heads: int
    right_arcs: int = Field(
        description="The number of words whose head and relation are both right."
    )

    @computed_field(  # type: ignore[prop-decorator]
        description="The unlabelled attachment score, as a fraction. It is the F1 of `right_heads`."
    )
    @property
    def uas(self) -> float:
        return 2 * self.right_heads / (self.gold_words + self.parser_words)

    @computed_field(  # type: ignore[prop-decorator]
        description="The labelled attachment score, as a fraction. It is the F1 of `right_arcs`."
    )
    @property
    def las(self) -> float:
        return 2 * self.right_arcs / (self.gold_words + self.parser_words)

    @classmethod
    def total(cls, parts: "list[Accuracy]") -> Self:
        return cls(
            **{name: sum(getattr(part, name) for part in parts) for name in Accuracy.model_fields}
        )

    def __str__(self) -> str:
        return f"UAS {100 * self.uas:.2f}, LAS {100 * self.las:.2f}"


class Notice(Schema):
    """A notice is a warning that the input was read, but may not mean what its sender thinks."""

    code: str
    message: str


class FileReport(Schema):
    name: str
    format: Format
    encoding: str
    compression: list[Compression] = Field(
        description="The compression and archive formats that wrapped the file, the outermost first."
    )
    columns: dict[str, str] = Field(
        {}, description="For a table, this says which column was used for which purpose."
    )
    sentences: int = 0


class CheckQuery(ReadOptions):
    show: int = Field(
        0,
        ge=0,
        le=1000,
        description="The answer also shows the first records as they were read, up to this many.",
    )


class ReadRecord(Schema):
    """A record shows one sentence as the service read it."""

    file: str
    line: int
    id: str | None
    verdict: Verdict
    overgenerated: bool | None = Field(
        description="For an ungrammatical sentence, this says whether it parsed. It is null for any"
        " other sentence."
    )
    tokens: list[str]
    lemmas: list[str | None] | None = Field(
        description="The lemma of each word. `tags` likewise has one item for each word."
    )
    tags: list[str | None] | None
    rules: list[str]
    source: str | None
    message: str | None
    error_at: int | None = None
    types: list[str | None] | None = Field(None, description="The lexical type of each token.")


class Report(Counts):
    """A report says what was found when the files were read."""

    accuracy: Accuracy | None = Field(
        None, description="The accuracy against gold trees. It is null if there are no gold trees."
    )
    files: list[FileReport] = []
    invalid: int = Field(
        0, description="The number of invalid records that were skipped because of `skip_invalid`."
    )
    warnings: list[Notice] = []
    records: list[ReadRecord] = Field(
        [],
        description="The first records as they were read. There are as many as the `show` of a check"
        " asked for.",
    )
