from typing import Annotated
from uuid import UUID

from pydantic import Field

from parsemine.choices import Change, Verdict
from parsemine.schemas import PageQuery, Request, Schema, Search, Storable, excerpts
from parsemine.schemas.excerpts import Excerpt
from parsemine.schemas.formats import Counts

_SLACK = 30  # characters that may stand for a token, or lie between two
ERROR_MARK = "▸"  # stands before the token at which the parser gave up


class Occurrence(Schema):
    form: str
    start: int = Field(description="The index of its first token, from 0.")
    end: int = Field(description="The index after its last token.")
    weight: float = Field(description="Less than 1 for one of several alternatives.")
    suspicion: float = Field(description="S_ij: the probability that it caused the failure.")


class Sentence(Schema):
    position: int = Field(description="Its place in the run, from 1.")
    id: str | None = Field(description="The id that the upload gave it.")
    text: str
    tokens: list[str]
    source: str | None
    verdict: Verdict
    overgenerated: bool | None = Field(description="If ungrammatical: whether it parsed.")
    text_error: bool = Field(description="It failed, and holds an agreement error.")
    message: str | None = Field(None, description="What the parser said.")
    error_at: int | None = Field(
        None, description="The token at which it gave up, from 0; or their number, for the end."
    )
    main_suspect: str | None = None
    suspicion: float | None = Field(None, description="That of the main suspect's occurrence.")
    occurrences: list[Occurrence] = []
    matches: list[tuple[int, int]] = Field(
        [], description="After a search: the first token of each match, and the one after its last."
    )
    path: str | None = Field(None, description="The file that it stands in, if the upload said so.")
    line: int | None = Field(None, description="On which it starts there, from 1.")
    column: int | None = None
    lines_before: list[str] = Field([], description="Up to two from its file, if the run has them.")
    lines_after: list[str] = []

    @property
    def is_code(self) -> bool:
        """Such a sentence is shown as numbered lines."""
        return self.path is not None or "\n" in self.text

    @property
    def name(self) -> str:
        """`path:line`, or else its id or position."""
        return self.excerpt().place if self.path else self.id or str(self.position)

    @property
    def in_one_line(self) -> str:
        """Its text; or of code, the line at which the parser gave up, or else the first."""
        return self.excerpt().main_row.text.strip() if self.is_code else self.text

    def excerpt(self, start: int | None = None, end: int | None = None, around: int = 2) -> Excerpt:
        """Its lines around these tokens, or else around the parser's error."""
        return excerpts.of_tokens(self, start, end, around)

    @property
    def shown_verdict(self) -> str:
        """An ungrammatical sentence has the verdict `skipped`, whatever the parser did."""
        return {True: "overgenerated", False: "rejected", None: self.verdict}[self.overgenerated]

    def pieces(self, *, mark_error: bool = False) -> list[tuple[str, str]]:
        """For each token, the space before it and how the text writes it."""
        pieces = _located(self.text, self.tokens)
        return _with_mark(pieces, self.error_at) if mark_error else pieces

    def around(self, start: int, end: int, *, mark_error: bool = False) -> tuple[str, str, str]:
        """The text before some tokens, of them, and after them."""
        pieces = self.pieces()
        if start < end and not any(word for _, word in pieces[start:end]):
            pieces = _spaced(self.tokens)
        if mark_error:
            pieces = _with_mark(pieces, self.error_at)
        left, match, right = (
            "".join(gap + word for gap, word in part)
            for part in (pieces[:start], pieces[start:end], pieces[end:])
        )
        gap = pieces[start][0] if start < end else ""
        return left + gap, match.removeprefix(gap), right


def _with_mark(pieces: list[tuple[str, str]], error_at: int | None) -> list[tuple[str, str]]:
    if error_at is None or not pieces:
        return pieces
    place = min(error_at, len(pieces) - 1)
    gap, word = pieces[place]
    marked = ERROR_MARK + word if place == error_at else f"{word} {ERROR_MARK}"
    return [*pieces[:place], (gap, marked), *pieces[place + 1 :]]


def _spaced(tokens: list[str]) -> list[tuple[str, str]]:
    return [(" " * bool(place), token) for place, token in enumerate(tokens)]


def _located(text: str, tokens: list[str]) -> list[tuple[str, str]]:
    """A tokenizer may respell. Tokens that the text lacks share what lies between their neighbours."""
    lowered = "".join(character.lower()[0] for character in text)
    pieces: list[tuple[str, str]] = []
    at = lost = 0
    for token in [*tokens, None]:
        found = len(text)
        if token is not None:
            wanted = "".join(character.lower()[0] for character in token)
            found = lowered.find(wanted, at, at + len(token) + _SLACK * (lost + 1))
            if found < 0 or not token or (not lost and any(map(str.isalnum, text[at:found]))):
                lost += 1
                continue
        between = text[at:found]
        if lost:
            word = between.strip()
            before, _, between = between.partition(word) if word else ("", "", between)
            pieces += [(before, word), *[("", "")] * (lost - 1)]
        if token is not None:
            at, lost = found + len(token), 0
            pieces.append((between, text[found:at]))
        elif pieces:
            pieces[-1] = pieces[-1][0], pieces[-1][1] + between.rstrip()
    return pieces


class Explanation(Schema):
    """The finding or the fault that a sentence belongs to."""

    key: str
    label: str
    change: Change | None = Field(description="Null for a finding of the run alone.")
    comparison: UUID | None = Field(description="Set if it is a finding of what the build changed.")
    fault: UUID | None
    start: int | None = Field(description="The first token of its place in the sentence, if known.")
    end: int | None = Field(description="The index after the last.")


class InAnalysis(Request):
    analysis: UUID | None = Field(None, description="The run's default analysis if left out.")


class SentenceFilter(Request):
    search: Annotated[str, Field(max_length=2000), Storable] | None = Field(
        None,
        description="Whole words that stand together in this order, in any case: as tokens, or as the"
        " text writes them. Or an id.",
    )
    verdict: Verdict | None = None
    overgenerated: bool | None = Field(
        None, description="Only the ungrammatical sentences that parse, or only those that do not."
    )
    source: Search | None = None


class SentenceQuery(SentenceFilter, InAnalysis, PageQuery):
    pass


class SentenceCounts(Counts):
    """Of the sentences that pass a filter."""

    failure_rate: float | None = Field(description="failed / (parsed + failed).")
