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
    rank: int | None = Field(description="Among the relevant suspects; null if it is not one.")
    suspicion: float = Field(description="S_f: the mean suspicion of its occurrences.")
    occurrences: Amount = Field(description="|O_f|, in parsed and failed sentences.")
    failed_occurrences: Amount
    error_rate: float = Field(description="err(f): the share of its sentences that failed.")
    score: float = Field(description="The measure of the chosen ranking.")
    length: int = Field(description="How many words it has.")
    main_sentences: int = Field(description="The failed sentences whose main suspect it is.")
    state: State = Field(description="That of its annotation; open if it has none.")
    cause: Cause | None
    trial: Trial | None = Field(None, description="Null unless `parsemine verify` tried it.")


class HistoryPoint(Schema):
    iteration: int
    suspicion: float


class SuspectDetail(Suspect):
    sentences: int
    failed_sentences: int
    history: list[HistoryPoint] = Field(
        description="Kept for the best 5,000 of each ranking and the 5,000 most frequent forms."
    )


class RankingQuery(InAnalysis):
    ranking: Ranking = Ranking.BALANCED
    ratio_above: float = Field(
        RELEVANT_RATIO, ge=0, le=1e9, description="Relevant: S_f above this many times S̄."
    )
    occurrences_above: int = Field(
        RELEVANT_OCCURRENCES, ge=0, le=2**31, description="Relevant: more occurrences than this."
    )


class SuspectFilter(RankingQuery):
    """Filters leave suspects out without changing the others' ranks."""

    search: Search | None = Field(None, description="Text that the form holds, in any case.")
    state: list[State] = Field([], description="A form with no annotation is open.")
    cause: list[Cause] = []
    length: int | None = Field(None, ge=1, le=100, description="Only n-grams of this many words.")
    containing: FormText | None = Field(
        None, description="Only longer forms with this word in them."
    )
    in_lexicon: bool | None = Field(
        None, description="Only words that the parser's lexicon has, or only those that it lacks."
    )
    new: bool = Field(False, description="Only those that are new in this build.")
    confirmed: bool | None = Field(
        None,
        description="Only those that `parsemine verify` tried and confirmed; or tried and did not.",
    )


class SuspectQuery(SuspectFilter, PageQuery):
    pass


class ExportQuery(SuspectFilter):
    format: ExportFormat = ExportFormat.CSV
    top: int = Field(0, ge=0, le=2**31, description="How many to give; 0 for all.")


class FormQuery(RankingQuery):
    form: FormText


class FormSentenceQuery(InAnalysis, PageQuery):
    form: FormText
    parsed: bool = Field(False, description="Give a few short parsed sentences instead.")


class ContextQuery(InAnalysis):
    form: FormText


class Neighbour(Schema):
    side: Literal["before", "after"]
    kind: Literal["word", "tag"]
    form: str
    occurrences: int = Field(description="How often the suspect stands beside it.")
    failed_occurrences: int
    error_rate: float


class Companion(Schema):
    form: str
    share: float = Field(description="The share of the suspect's sentences that hold it too.")
    rank: int | None = Field(description="Its own rank, if it is a relevant suspect.")


class Message(Schema):
    pattern: str = Field(description="What the parser said, with quotations and numbers masked.")
    example: str
    sentences: int = Field(description="Among those whose main suspect the form is.")


class Context(Schema):
    """The neighbours and companions are empty for an n-gram."""

    fails_most: list[Neighbour]
    fails_least: list[Neighbour]
    companions: list[Companion] = Field(description="Forms that nearly always stand with it.")
    messages: list[Message] = Field([], description="The commonest first.")


class ConcordanceQuery(InAnalysis, PageQuery):
    """With no filter: the failed sentences whose main suspect the form is."""

    form: FormText
    parsed: bool = Field(False, description="Parsed sentences instead; a few, with no filter.")
    every: bool = Field(False, description="All that hold the word, whatever their main suspect.")
    neighbour: FormText | None = Field(
        None, description="All in which the word stands beside this."
    )
    side: Literal["before", "after"] = Field("before", description="Where that neighbour stands.")
    kind: Literal["word", "tag"] = Field("word", description="What it is.")
    message: FormText | None = Field(None, description="The `pattern` of one of its messages.")


class Line(Sentence):
    """A sentence, cut around the form. The three parts make up its text."""

    left: str
    match: str
    right: str
    start: int = Field(description="The first token of `match`.")
    end: int = Field(description="The index after its last.")


class Concordance(Page[Line]):
    total: int
