"""Lists and searches a run's sentences."""

import re
from bisect import bisect_left, bisect_right
from itertools import accumulate

from sqlalchemy.orm import Session

from parsemine.corpus import outcomes
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import BLOCK_SIZE, RunRow
from parsemine.db.statements import Row
from parsemine.db.statements import query as sql
from parsemine.errors import NotFound
from parsemine.mining import analyses
from parsemine.mining.occurrences import explained
from parsemine.schemas import Page
from parsemine.schemas.sentences import (
    ERROR_MARK,
    InAnalysis,
    Sentence,
    SentenceCounts,
    SentenceFilter,
    SentenceQuery,
)

# Of the scripts that put spaces between words. In the others a search may begin and end anywhere.
_LETTER = "[0-9A-Za-z\xc0-\u0dff\u10a0-\u177f\u1e00-\u1fff\uac00-\ud7af]"
_APOSTROPHES = "'’"
_JOINER = f"[{_APOSTROPHES}-]"


def listed(session: Session, run: RunRow, query: SentenceQuery) -> Page[Sentence]:
    paging = {"after": query.after() or 0, "limit": query.limit + 1, "block_size": BLOCK_SIZE}
    positions = [row["position"] for row in _search(session, run, query, paging)]
    page, words = query.page(positions, int, int), _words(query)
    found = explained(
        session, run, analyses.finished_or_none(session, run, query.analysis), page.items
    )
    for sentence in found if words else ():
        tokens = [token.casefold().replace("’", "'") for token in sentence.tokens]
        spans = ((start, start + len(words)) for start in range(len(tokens)))
        sentence.matches = [span for span in spans if tokens[slice(*span)] == words]
        sentence.matches = sentence.matches or _matches_in_text(sentence, _phrase(query))
    return Page(items=found, next=page.next)


def counted(session: Session, run: RunRow, query: SentenceFilter) -> SentenceCounts:
    counts = outcomes.counted(
        (row["outcome"], row["count"]) for row in _search(session, run, query)
    )
    judged = counts["parsed"] + counts["failed"]
    return SentenceCounts(**counts, failure_rate=counts["failed"] / judged if judged else None)


def _words(query: SentenceFilter) -> list[str]:
    return (query.search or "").replace(ERROR_MARK, "").casefold().replace("’", "'").split()


def _phrase(query: SentenceFilter, *, as_whole_words: bool = True) -> str:
    """A regular expression for both PostgreSQL and Python.

    It spells out each letter's cases, since what PostgreSQL knows of letters depends on its locale.
    """
    text, parts = " ".join((query.search or "").replace(ERROR_MARK, "").split()), []
    for character in text:
        spellings = {character, character.lower(), character.upper()}
        spellings |= {*_APOSTROPHES} if character in _APOSTROPHES else set()
        listed = "".join(
            re.escape(spelling) for spelling in sorted(spellings) if len(spelling) == 1
        )
        parts.append("[\\s\xa0\u202f]+" if character == " " else f"[{listed}]")
    if as_whole_words and re.match(_LETTER, text):
        parts.insert(0, f"(?<!{_LETTER})(?<!{_LETTER}{_JOINER})")
    if as_whole_words and re.match(_LETTER, text[-1:]):
        parts.append(f"(?!{_JOINER}?{_LETTER})")
    return "".join(parts)


def _matches_in_text(sentence: Sentence, phrase: str) -> list[tuple[int, int]]:
    pieces = sentence.pieces()
    ends = list(accumulate(len(gap + word) for gap, word in pieces))
    return [
        (bisect_right(ends, found.start()), bisect_left(ends, found.end()) + 1)
        for found in re.finditer(phrase, "".join(map("".join, pieces)))
    ]


def _search(
    session: Session, run: RunRow, query: SentenceFilter, paging: dict[str, int] | None = None
) -> list[Row]:
    require_detail(run)
    words = _words(query)
    values = {
        **(paging or {}),
        "run": run.id,
        "team": run.parser.team_id,
        "outcomes": outcomes.codes(query.verdict, query.overgenerated),
        "letters": _phrase(query, as_whole_words=False),
        "phrase": _phrase(query),
        "source": query.source,
        "key": (query.search or "").strip(),
        **{f"word{number}": word for number, word in enumerate(words)},
    }
    return sql(session, "mining/search", values, words=len(words), counted=paging is None)


def at(session: Session, run: RunRow, position: int, query: InAnalysis) -> Sentence:
    require_detail(run)
    analysis = analyses.finished_or_none(session, run, query.analysis)
    found = explained(session, run, analysis, [position])
    if not found:
        raise NotFound(f"run {run.id} has no sentence at position {position}")
    return found[0]
