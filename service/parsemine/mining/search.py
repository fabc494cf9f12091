"""Lists and searches a run's sentences."""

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
    InAnalysis,
    Sentence,
    SentenceCounts,
    SentenceFilter,
    SentenceQuery,
)


def listed(session: Session, run: RunRow, query: SentenceQuery) -> Page[Sentence]:
    paging = {"after": query.after() or 0, "limit": query.limit + 1, "block_size": BLOCK_SIZE}
    positions = [row["position"] for row in _search(session, run, query, paging)]
    page, words = query.page(positions, int, int), _words(query)
    found = explained(
        session, run, analyses.finished_or_none(session, run, query.analysis), page.items
    )
    for sentence in found if words else ():
        tokens = [token.casefold() for token in sentence.tokens]
        spans = ((start, start + len(words)) for start in range(len(tokens)))
        sentence.matches = [span for span in spans if tokens[slice(*span)] == words]
    return Page(items=found, next=page.next)


def counted(session: Session, run: RunRow, query: SentenceFilter) -> SentenceCounts:
    counts = outcomes.counted(
        (row["outcome"], row["count"]) for row in _search(session, run, query)
    )
    judged = counts["parsed"] + counts["failed"]
    return SentenceCounts(**counts, failure_rate=counts["failed"] / judged if judged else None)


def _words(query: SentenceFilter) -> list[str]:
    return (query.search or "").casefold().split()


def _search(
    session: Session, run: RunRow, query: SentenceFilter, paging: dict[str, int] | None = None
) -> list[Row]:
    require_detail(run)
    words = _words(query)
    values = {
        **(paging or {}),
        "run": run.id,
        "team": run.parser.team_id,
        "outcomes": outcomes.codes(query.verdict),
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
