from typing import Literal

from pydantic import Field

from parsemine.choices import Cause, ExportFormat, Ranking, State
from parsemine.schemas import Amount, FormText, Page, PageQuery, Schema, Search
from parsemine.schemas.analyses import RELEVANT_OCCURRENCES, RELEVANT_RATIO
from parsemine.schemas.sentences import InAnalysis, Sentence
from parsemine.schemas.triage import Triaged
from parsemine.schemas.trials import Trial


class Suspect(Triaged):
    form: str
    rank: int | None = Field(
        description="The form's rank among the relevant suspects. It is null if the form is not relevant."
    )
    suspicion: float = Field(
        description="The form's suspicion, S_f. It is the mean, over the form's occurrences, of the"
        " probability that the occurrence makes its sentence fail."
    )
    occurrences: Amount = Field(
        description="The number of the form's occurrences, |O_f|, in parsed and failed sentences together."
    )
    failed_occurrences: Amount
    error_rate: float = Field(
        description="Among the sentences that contain the form, this is the share that failed."
    )
    score: float = Field(description="The value by which the chosen ranking sorts the suspects.")
    length: int = Field(description="The number of words in the form.")
    main_sentences: int = Field(
        description="The number of failed sentences whose main suspect is this form."
    )
    state: State = Field(
        description="The state of the form's annotation. It is `open` if the form has no annotation."
    )
    cause: Cause | None
    trial: Trial | None = Field(
        None,
        description="The result of small edits to the form's failed sentences. It is null unless"
        " `parsemine verify` tried the form.",
    )


class HistoryPoint(Schema):
    iteration: int
    suspicion: float


class SuspectDetail(Suspect):
    sentences: int
    failed_sentences: int
    history: list[HistoryPoint] = Field(
        description="The form's suspicion over the iterations of the fix-point. It is kept only for"
        " the best 5,000 forms of each ranking and the 5,000 most frequent forms."
    )


class RankingQuery(InAnalysis):
    ranking: Ranking = Ranking.BALANCED
    ratio_above: float = Field(
        RELEVANT_RATIO,
        ge=0,
        le=1e9,
        description="A suspect is relevant only if its suspicion is above this many times the mean"
        " suspicion.",
    )
    occurrences_above: int = Field(
        RELEVANT_OCCURRENCES,
        ge=0,
        le=2**31,
        description="A suspect is relevant only if it has more than this many occurrences.",
    )


class SuspectFilter(RankingQuery):
    """Filters leave suspects out without changing the others' ranks."""

    search: Search | None = Field(
        None, description="Take only forms that contain this text, ignoring case."
    )
    state: list[State] = Field(
        [],
        description="Take only forms whose annotation has one of these states. A form with no"
        " annotation is `open`.",
    )
    cause: list[Cause] = []
    length: int | None = Field(
        None, ge=1, le=100, description="Take only forms of this many words."
    )
    containing: FormText | None = Field(
        None, description="Take only n-grams that have this word among their words."
    )
    in_lexicon: bool | None = Field(
        None,
        description="If true, only words that the parser's lexicon has are taken. If false, only words"
        " that it lacks are taken.",
    )
    new: bool = Field(
        False, description="If true, only suspects that are new in this build are taken."
    )
    confirmed: bool | None = Field(
        None,
        description="If true, only suspects that `parsemine verify` tried and confirmed are taken. If"
        " false, only suspects that it tried and did not confirm are taken.",
    )


class SuspectQuery(SuspectFilter, PageQuery):
    pass


class ExportQuery(SuspectFilter):
    format: ExportFormat = ExportFormat.CSV
    top: int = Field(
        0, ge=0, le=2**31, description="The number of suspects to export. Send 0 for all of them."
    )


class FormQuery(RankingQuery):
    form: FormText


class FormSentenceQuery(InAnalysis, PageQuery):
    form: FormText
    parsed: bool = Field(
        False,
        description="If true, a few short parsed sentences with the form are listed in place of the"
        " failed ones.",
    )


class ContextQuery(InAnalysis):
    form: FormText


class Neighbour(Schema):
    side: Literal["before", "after"]
    kind: Literal["word", "tag"]
    form: str
    occurrences: int = Field(
        description="The number of times that the suspect stands beside this neighbour."
    )
    failed_occurrences: int
    error_rate: float


class Companion(Schema):
    form: str
    share: float = Field(
        description="The share of the suspect's sentences that also contain this form."
    )
    rank: int | None = Field(description="This form's own rank, if it is a relevant suspect.")


class Message(Schema):
    pattern: str = Field(description="The parser's message, with quotations and numbers masked.")
    example: str
    sentences: int = Field(
        description="The number of sentences that have this message, among those whose main suspect is"
        " the form."
    )


class Context(Schema):
    """This says what stands around a suspect in its sentences, and what the parser says of them.

    For an n-gram, `fails_most`, `fails_least` and `companions` are empty.
    """

    fails_most: list[Neighbour]
    fails_least: list[Neighbour]
    companions: list[Companion] = Field(
        description="The forms that are nearly always in the same sentence as the suspect."
    )
    messages: list[Message] = Field(
        [], description="The parser's messages for the suspect's sentences, the commonest first."
    )


class ConcordanceQuery(InAnalysis, PageQuery):
    """With no filter, the answer has the failed sentences whose main suspect is the form."""

    form: FormText
    parsed: bool = Field(
        False,
        description="If true, parsed sentences are listed in place of failed ones. Without `every` or"
        " `neighbour`, there are only a few.",
    )
    every: bool = Field(
        False,
        description="If true, all sentences that contain the word are listed, whatever their main suspect.",
    )
    neighbour: FormText | None = Field(
        None, description="List all sentences in which the word stands beside this neighbour."
    )
    side: Literal["before", "after"] = Field(
        "before", description="Says whether `neighbour` stands before or after the word."
    )
    kind: Literal["word", "tag"] = Field(
        "word", description="Says whether `neighbour` is a word or a tag."
    )
    message: FormText | None = Field(
        None,
        description="List only sentences with this message from the parser. Give the `pattern` of one"
        " of the messages in the suspect's context.",
    )


class Line(Sentence):
    """A line is a sentence that is cut around the form. `left`, `match` and `right` make up its text."""

    left: str
    match: str
    right: str
    start: int = Field(description="The index of the first token of `match`, counted from 0.")
    end: int = Field(description="The index after the last token of `match`.")


class Concordance(Page[Line]):
    total: int
