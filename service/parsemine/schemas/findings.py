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
    key: str = Field(
        description='The pattern, written as a word or in a notation such as `[rule="Pv"]`.'
    )
    label: str = Field(description="The pattern, described in plain words.")
    kind: FindingKind
    sentences: int = Field(
        description="The number of the finding's sentences that match the pattern."
    )


class Content(Schema):
    """A finding is one cause of a group of failures.

    `failed`, `parsed`, `baseline_failed` and `baseline_parsed` count every sentence that matches the
    finding, even a sentence that another finding explains.
    """

    label: str = Field(
        description="The finding, described in one line of at most 80 characters. A trial may append"
        " the edit that makes the sentences parse."
    )
    detail: str | None = Field(
        None, description="The part of the description that did not fit into `label`."
    )
    kind: FindingKind
    unit: FindingUnit = Field(
        FindingUnit.SENTENCES,
        description="Says whether all the finding's counts are of sentences or of words.",
    )
    explains: int = Field(
        description="The number of failures that belong to the finding. A failure belongs to at most"
        " one finding."
    )
    failed: int
    parsed: int
    baseline_failed: int | None = Field(
        description="The number of sentences that match the finding and failed in the baseline. It is"
        " null for a finding of a run, as opposed to a comparison."
    )
    baseline_parsed: int | None
    words: list[str] = Field(
        description="The words that stand where the finding matches in its sentences, the most"
        " frequent first."
    )
    patterns: list[Pattern] = Field(
        description="The patterns that make up the finding. There are several if they seem to have one"
        " cause."
    )
    alternatives: list[Pattern] = Field(
        description="Other patterns that explain the same failures about as well."
    )
    edits: list[Edit] = Field(
        [],
        description="For a finding of a comparison, these are the changed lines of the grammar that"
        " caused it, or that most likely did.",
    )
    unproven: str | None = Field(
        None,
        description="If a proof was tried and not reached, this says why the lines in `edits` are"
        " still a guess.",
    )
    smallest: Smallest | None = Field(
        None,
        description="The smallest input that the finding's proven lines break. It is null unless"
        " `parsemine test` shrank an example.",
    )


class MarkedSentence(Sentence):
    start: int | None = Field(
        description="The index of the first token that the finding matches, counted from 0. It is null"
        " if that is not known."
    )
    end: int | None = Field(description="The index after the last token that the finding matches.")

    def bracketed(self) -> str:
        """The text, with the finding's place in brackets and a mark where the parser gave up.

        For code, only the line that contains the finding's place is given.
        """
        if self.is_code:
            row = self.excerpt(self.start, self.end).main_row
            return (f"{row.left}[{row.marked}]{row.right}" if row.marked else row.text).strip()
        if self.start is None:
            return self.text if self.error_at is None else "".join(self.around_place())
        return "{}[{}]{}".format(*self.around_place())

    @property
    def name(self) -> str:
        """The `path:line` of the finding's place, or else the sentence's id or position."""
        return (
            self.excerpt(self.start, self.end).place if self.path else self.id or str(self.position)
        )

    def around_place(self) -> tuple[str, str, str]:
        """Split the text into the parts before, at and after the finding's place.

        If the place is not known, the text is split where the parser gave up.
        """
        start = (self.error_at or 0) if self.start is None else self.start
        return self.around(start, self.end or start, mark_error=True)


class _Ranked(Triaged, Content):
    rank: int
    key: str = Field(
        description="The key names the finding across builds. Use it as `form` to annotate the finding."
    )
    state: State
    cause: Cause | None
    fault: UUID | None = Field(
        None,
        description="For a finding of what a build broke, this is the fault that follows its sentences"
        " through later builds.",
    )
    trial: Trial | None = Field(
        None,
        description="The result of small edits to the finding's sentences. It is null unless"
        " `parsemine verify` tried the finding.",
    )


class Finding(_Ranked):
    examples: list[MarkedSentence] = Field(
        description="A few sentences that the finding explains. For a finding of a comparison, they"
        " are the shortest."
    )
    contrast: list[MarkedSentence] = Field(
        description="The shortest sentences that match the finding and still parse."
    )


class ExportedFinding(Finding):
    sentence_ids: list[str] = Field(
        description="The ids of all the sentences that the finding explains. A sentence with no id is"
        " given by its position."
    )
    word_ids: list[str] = Field(
        [],
        description="Against gold trees, this lists the words that the finding explains. Each is"
        " written as its sentence's id, `#`, and its CoNLL-U ID.",
    )


class Findings(Page[Finding]):
    total: int = Field(description="The number of findings on all pages together.")
    unit: FindingUnit = Field(
        FindingUnit.SENTENCES,
        description="Says whether `failures`, `unexplained` and `in_faults` count sentences or words.",
    )
    failures: int = Field(
        description="The number of failures, or of changes, that the findings set out to explain."
    )
    unexplained: int = Field(description="The number of `failures` that belong to no finding.")
    in_faults: int = Field(
        0,
        description="The number of a run's failures that belong to its open faults. They are not"
        " counted in `failures`.",
    )
    is_current: bool = Field(
        True,
        description="False while a job is making the findings anew, because changed lines or the"
        " places of failures were sent after the findings were made.",
    )
    evidence: list[str] = Field(
        description="The kinds of data in which causes were sought, such as `rules`."
    )


class SuspectFinding(Schema):
    """This is a finding to which some of a form's failures belong."""

    key: str
    label: str
    explains: int
    unit: FindingUnit = FindingUnit.SENTENCES
    sentences: int = Field(
        description="The number of the finding's sentences whose main suspect is the form."
    )
    comparison: UUID | None = Field(
        description="The id of the comparison, if this is a finding of what the build broke."
    )
    fault: UUID | None = Field(
        None,
        description="The id of the fault, if the sentences belong to a fault that an earlier build opened.",
    )


class OfChange(Request):
    change: Change = Change.REGRESSION


class ByTrial(Request):
    confirmed: bool | None = Field(
        None,
        description="If true, only findings that `parsemine verify` tried and confirmed are given. If"
        " false, only findings that it tried and did not confirm are given.",
    )


class FindingQuery(PageQuery, ByTrial):
    key: FormText | None = Field(None, description="List only the finding with this key.")
    state: list[State] = Field(
        [],
        description="List only findings whose annotation has one of these states. A finding with no"
        " annotation is `open`.",
    )


class FindingSentenceQuery(PageQuery):
    key: FormText | None = Field(
        None,
        description="The key of the finding whose sentences to list. With no key, the failures that"
        " have no finding are listed.",
    )


class FindingExportQuery(ByTrial):
    format: Literal["jsonl", "csv"] = "jsonl"


class ChangeFindingQuery(FindingQuery, OfChange):
    pass


class ChangeFindingSentenceQuery(FindingSentenceQuery, OfChange):
    pass


class ChangeFindingExportQuery(FindingExportQuery, OfChange):
    pass
