"""How files are to be read, and what was found in them."""

import codecs
from typing import Self

from pydantic import Field, computed_field, field_validator

from parsemine.choices import Compression, Format, Tokenizer, TrueMeans, Verdict
from parsemine.schemas import Label, Request, Schema

NO_SUBTYPES = "no-subtypes"  # the code of a warning that the gate repeats


class FileOptions(Request):
    """Each of these is detected unless it is given."""

    encoding: Label | None = Field(None, description="Such as utf-8, cp1250 or euc-jp.")
    compression: Compression | None = Field(None, description="The outermost packing.")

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
        None, description="`parsed` and `failed` are lists of sentences with that verdict."
    )
    tokenizer: Tokenizer = Field(Tokenizer.SPACES, description="For text that has no tokens.")
    skip_invalid: bool = Field(False, description="Go on past bad records, and report them.")
    delimiter: str | None = Field(
        None, pattern=r'^[^"\r\n\x00]$', description="Of a table's columns."
    )
    text_column: Label | None = Field(None, description="A header, or a number from 1.")
    verdict_column: Label | None = Field(None, description="A header, or a number from 1.")
    id_column: Label | None = Field(None, description="A header, or a number from 1.")
    source_column: Label | None = Field(None, description="A header, or a number from 1.")
    message_column: Label | None = Field(None, description="A header, or a number from 1.")
    verdict_key: Label | None = Field(None, description="The CoNLL-U comment with the verdict.")
    true_means: TrueMeans | None = Field(
        None, description="What 1, true and yes mean, where the header does not say."
    )
    ignore_subtypes: bool = Field(
        False,
        description="Against gold trees: take `nmod` and `nmod:poss` for one relation.",
    )


class FileCounts(Schema):
    """Of the files that a run's sentences name as their `path`."""

    files: int
    parsed: int = Field(description="Those in which no sentence fails, times out or is an error.")

    @computed_field(description="parsed / files.")  # type: ignore[prop-decorator]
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
    ungrammatical: int = Field(0, description="Among the skipped: tests of overgeneration.")
    overgenerated: int = Field(0, description="Among the ungrammatical: those that parsed.")

    @computed_field(description="Timeouts, errors and skipped sentences.")  # type: ignore[prop-decorator]
    @property
    def excluded(self) -> int:
        return self.timeout + self.error + self.skipped

    @computed_field(description="Parsed, failed and excluded.")  # type: ignore[prop-decorator]
    @property
    def sentences(self) -> int:
        return self.parsed + self.failed + self.excluded

    @computed_field(description="parsed / (parsed + failed).")  # type: ignore[prop-decorator]
    @property
    def coverage(self) -> float | None:
        return self.parsed / (self.parsed + self.failed) if self.parsed + self.failed else None

    @property
    def judged(self) -> int:
        """The sentences that the parser tried."""
        return self.sentences - self.skipped

    @classmethod
    def total(cls, parts: "list[Counts]") -> Self:
        return cls(**{name: sum(getattr(p, name) for p in parts) for name in Counts.model_fields})


class Accuracy(Schema):
    """Against gold trees, as UD's scorer counts: in all words, and without the relations' subtypes."""

    gold_words: int
    parser_words: int
    right_heads: int
    right_arcs: int = Field(description="Words whose head and relation are right.")

    @computed_field(description="The F1 of the right heads, as a fraction.")  # type: ignore[prop-decorator]
    @property
    def uas(self) -> float:
        return 2 * self.right_heads / (self.gold_words + self.parser_words)

    @computed_field(description="The F1 of the right arcs, as a fraction.")  # type: ignore[prop-decorator]
    @property
    def las(self) -> float:
        return 2 * self.right_arcs / (self.gold_words + self.parser_words)

    @classmethod
    def total(cls, parts: "list[Accuracy]") -> Self:
        return cls(**{name: sum(getattr(p, name) for p in parts) for name in Accuracy.model_fields})

    def __str__(self) -> str:
        return f"UAS {100 * self.uas:.2f}, LAS {100 * self.las:.2f}"


class Notice(Schema):
    """A warning: the input was read, but may not mean what its sender thinks."""

    code: str
    message: str


class FileReport(Schema):
    name: str
    format: Format
    encoding: str
    compression: list[Compression] = Field(description="From the outside in.")
    columns: dict[str, str] = Field({}, description="Which column was taken for what.")
    sentences: int = 0


class CheckQuery(ReadOptions):
    show: int = Field(0, ge=0, le=1000, description="Also give this many of the first records.")


class ReadRecord(Schema):
    """A sentence as it was read."""

    file: str
    line: int
    id: str | None
    verdict: Verdict
    overgenerated: bool | None = Field(description="If ungrammatical: whether it parsed.")
    tokens: list[str]
    lemmas: list[str | None] | None = Field(description="One for each word, as are the tags.")
    tags: list[str | None] | None
    rules: list[str]
    source: str | None
    message: str | None
    error_at: int | None = None
    types: list[str | None] | None = Field(None, description="The lexical type of each token.")


class Report(Counts):
    """What reading found."""

    accuracy: Accuracy | None = Field(None, description="Null without gold trees.")
    files: list[FileReport] = []
    invalid: int = Field(0, description="Bad records passed over under `skip_invalid`.")
    warnings: list[Notice] = []
    records: list[ReadRecord] = Field([], description="As many as a check's `show` asks for.")
