from typing import Literal
from uuid import UUID

from pydantic import Field

from parsemine.choices import Cause, Change, FindingKind, FindingUnit, State
from parsemine.schemas import FormText, Page, PageQuery, Request, Schema
from parsemine.schemas.edits import Edit, Smallest
from parsemine.schemas.sentences import Sentence
from parsemine.schemas.triage import Triaged
from parsemine.schemas.trials import Trial


class Pattern(Schema):
    key: str = Field(description='A word, or a notation such as `[rule="Pv"]`.')
    label: str = Field(description="What it is, in plain words.")
    kind: FindingKind
    sentences: int = Field(description="How many of the finding's sentences have it.")


class Content(Schema):
    """What a finding says. The counts are of sentences that have it, whatever explains them."""

    label: str = Field(
        description="What it is, in one line of at most 80 characters. A trial may add its repair."
    )
    detail: str | None = Field(None, description="What did not fit into the label.")
    kind: FindingKind
    unit: FindingUnit = Field(FindingUnit.SENTENCES, description="What all its counts are of.")
    explains: int = Field(
        description="The failures that belong to it; each belongs to one finding."
    )
    failed: int
    parsed: int
    baseline_failed: int | None = Field(description="Null in the findings of a run alone.")
    baseline_parsed: int | None
    words: list[str] = Field(description="What stands at its place, the most frequent first.")
    patterns: list[Pattern] = Field(description="One, or several that look like one fault.")
    alternatives: list[Pattern] = Field(description="Other candidates that fit about as well.")
    edits: list[Edit] = Field(
        [], description="Of a change: the changed lines that caused it, or are likeliest to have."
    )
    unproven: str | None = Field(
        None, description="Why its lines stayed a guess, if a proof was tried."
    )
    smallest: Smallest | None = Field(None, description="Null unless `parsemine test` shrank one.")


class MarkedSentence(Sentence):
    start: int | None = Field(description="The first token of the finding's place, if known.")
    end: int | None = Field(description="The index after its last token.")

    def bracketed(self) -> str:
        """Its text, with the finding's place in brackets, and a mark where the parser gave up.

        Of code it is the one line that has the place.
        """
        if self.is_code:
            row = self.excerpt(self.start, self.end).main_row
            return (f"{row.left}[{row.marked}]{row.right}" if row.marked else row.text).strip()
        if self.start is None:
            return self.text if self.error_at is None else "".join(self.around_place())
        return "{}[{}]{}".format(*self.around_place())

    @property
    def name(self) -> str:
        """`path:line` of its place, or else its id or position."""
        return (
            self.excerpt(self.start, self.end).place if self.path else self.id or str(self.position)
        )

    def around_place(self) -> tuple[str, str, str]:
        """As `around`. With no place, the text is parted where the parser gave up."""
        start = (self.error_at or 0) if self.start is None else self.start
        return self.around(start, self.end or start, mark_error=True)


class _Ranked(Triaged, Content):
    rank: int
    key: str = Field(description="Its name across builds, and the `form` of its annotation.")
    state: State
    cause: Cause | None
    fault: UUID | None = Field(
        None, description="Of what a build broke: the fault that follows it."
    )
    trial: Trial | None = Field(None, description="Null unless `parsemine verify` tried it.")


class Finding(_Ranked):
    examples: list[MarkedSentence] = Field(
        description="A few sentences that it explains; of a change, the shortest."
    )
    contrast: list[MarkedSentence] = Field(description="The shortest that have it and still parse.")


class ExportedFinding(Finding):
    sentence_ids: list[str] = Field(
        description="All that it explains; positions where they have none."
    )
    word_ids: list[str] = Field(
        [], description="Against gold trees: each word's sentence id, `#` and its ID."
    )


class Findings(Page[Finding]):
    total: int = Field(description="How many findings there are.")
    unit: FindingUnit = Field(FindingUnit.SENTENCES, description="What the next three are of.")
    failures: int = Field(description="All that is to be explained.")
    unexplained: int = Field(description="Those that belong to no finding.")
    in_faults: int = Field(0, description="Further failures of a run, which its open faults have.")
    is_current: bool = Field(
        True,
        description="False while a job makes them anew, with changed lines or places that came later.",
    )
    evidence: list[str] = Field(description="What candidates were made from, such as `rules`.")


class SuspectFinding(Schema):
    """A finding that a form's failures belong to."""

    key: str
    label: str
    explains: int
    unit: FindingUnit = FindingUnit.SENTENCES
    sentences: int = Field(description="Those among them whose main suspect the form is.")
    comparison: UUID | None = Field(description="Set if it is one of what the build broke.")
    fault: UUID | None = Field(None, description="Set if it is a fault of an earlier build.")


class OfChange(Request):
    change: Change = Change.REGRESSION


class ByTrial(Request):
    confirmed: bool | None = Field(
        None,
        description="Only those that `parsemine verify` tried and confirmed; or tried and did not.",
    )


class FindingQuery(PageQuery, ByTrial):
    key: FormText | None = Field(None, description="Only the finding with this key.")
    state: list[State] = Field([], description="A finding with no annotation is open.")


class FindingSentenceQuery(PageQuery):
    key: FormText | None = Field(
        None, description="With no key: the failures that have no finding."
    )


class FindingExportQuery(ByTrial):
    format: Literal["jsonl", "csv"] = "jsonl"


class ChangeFindingQuery(FindingQuery, OfChange):
    pass


class ChangeFindingSentenceQuery(FindingSentenceQuery, OfChange):
    pass


class ChangeFindingExportQuery(FindingExportQuery, OfChange):
    pass
