from typing import TYPE_CHECKING, Annotated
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
    start: int = Field(description="The index of the occurrence's first token, counted from 0.")
    end: int = Field(description="The index after the occurrence's last token.")
    weight: float = Field(
        description="The weight is less than 1 if the occurrence is one of several alternative readings."
    )
    suspicion: float = Field(
        description="The probability that this occurrence made the sentence fail."
    )


class ShowsVerdict:
    """Gives `shown_verdict` to a schema that has the fields `verdict` and `overgenerated`."""

    if TYPE_CHECKING:  # at run time, pydantic would make these the schema's first fields
        verdict: Verdict | None
        overgenerated: bool | None

    @property
    def shown_verdict(self) -> str:
        """The verdict as people read it.

        An ungrammatical sentence is stored as `skipped`, so this says what the parser did with it.
        """
        if self.overgenerated is None:
            return self.verdict or "not there"
        return "overgenerated" if self.overgenerated else "rejected"


class Sentence(Schema, ShowsVerdict):
    position: int = Field(description="The sentence's position in the run, counted from 1.")
    id: str | None = Field(description="The id that the upload gave the sentence.")
    text: str
    tokens: list[str]
    source: str | None
    verdict: Verdict
    overgenerated: bool | None = Field(
        description="For an ungrammatical sentence, this says whether it parsed. It is null for any"
        " other sentence."
    )
    text_error: bool = Field(
        description="True if the sentence failed and an agreement check found an error in its text."
    )
    message: str | None = Field(
        None, description="The message that the parser gave for the sentence."
    )
    error_at: int | None = Field(
        None,
        description="The index of the token at which the parser gave up, counted from 0. It equals the"
        " number of tokens if the parser gave up at the end.",
    )
    main_suspect: str | None = None
    suspicion: float | None = Field(
        None,
        description="The probability that the occurrence of the main suspect made the sentence fail.",
    )
    occurrences: list[Occurrence] = []
    matches: list[tuple[int, int]] = Field(
        [],
        description="In the results of a search, each match is a pair: the index of its first token,"
        " and the index after its last token.",
    )
    path: str | None = Field(
        None, description="The file that contains the sentence, if the upload named one."
    )
    line: int | None = Field(
        None, description="The line of that file on which the sentence starts, counted from 1."
    )
    column: int | None = None
    lines_before: list[str] = Field(
        [],
        description="Up to two lines that precede the sentence in its file, if the run has them.",
    )
    lines_after: list[str] = []

    @property
    def is_code(self) -> bool:
        """Whether the sentence is code, which is shown as numbered lines."""
        return self.path is not None or "\n" in self.text

    @property
    def name(self) -> str:
        """The sentence's `path:line`, or else its id or position."""
        return self.excerpt().place if self.path else self.id or str(self.position)

    @property
    def in_one_line(self) -> str:
        """The text. For code, only the line at which the parser gave up, or else the first line."""
        return self.excerpt().main_row.text.strip() if self.is_code else self.text

    def excerpt(self, start: int | None = None, end: int | None = None, around: int = 2) -> Excerpt:
        """The lines around the tokens from `start` up to `end`, or else around the parser's error."""
        return excerpts.of_tokens(self, start, end, around)

    def pieces(self, *, mark_error: bool = False) -> list[tuple[str, str]]:
        """For each token, the space before it and its spelling in the text."""
        pieces = _located(self.text, self.tokens)
        return _with_mark(pieces, self.error_at) if mark_error else pieces

    def around(self, start: int, end: int, *, mark_error: bool = False) -> tuple[str, str, str]:
        """Split the text into the parts before, at and after the tokens from `start` up to `end`."""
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
    """Find each token in the text, and give the space before it and its spelling there.

    A tokenizer may respell a token. Tokens that are not found in the text share the text that lies
    between their neighbours.
    """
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
    """This names the finding or the fault that a sentence belongs to."""

    key: str
    label: str
    change: Change | None = Field(
        description="The kind of change that the finding explains. It is null for a finding of the"
        " run's own failures."
    )
    comparison: UUID | None = Field(
        description="The id of the comparison, if this is a finding of what the build changed."
    )
    fault: UUID | None
    start: int | None = Field(
        description="The index of the first token that the finding matches in the sentence. It is null"
        " if that is not known."
    )
    end: int | None = Field(description="The index after the last token that the finding matches.")


class InAnalysis(Request):
    analysis: UUID | None = Field(
        None,
        description="The analysis to use. If it is left out, the run's default analysis is used.",
    )


class SentenceFilter(Request):
    search: Annotated[str, Field(max_length=2000), Storable] | None = Field(
        None,
        description="Find the sentences that have these whole words next to each other and in this"
        " order, ignoring case. The words may be written as the tokens or as the text has them. A"
        " sentence's id is found too.",
    )
    verdict: Verdict | None = None
    overgenerated: bool | None = Field(
        None,
        description="If true, only ungrammatical sentences that parse are taken. If false, only"
        " ungrammatical sentences that do not parse are taken.",
    )
    source: Search | None = None


class SentenceQuery(SentenceFilter, InAnalysis, PageQuery):
    pass


class SentenceCounts(Counts):
    """These counts are of the sentences that pass a filter."""

    failure_rate: float | None = Field(
        description="The failure rate is `failed` / (`parsed` + `failed`)."
    )
