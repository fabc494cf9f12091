"""Lists and searches a run's sentences."""

from sqlalchemy.orm import Session

from parsemine.corpus import outcomes
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import BLOCK_SIZE, RunRow
from parsemine.db.statements import query as sql
from parsemine.errors import NotFound
from parsemine.mining import analyses
from parsemine.mining.occurrences import explained
from parsemine.schemas import Page
from parsemine.schemas.sentences import InAnalysis, Sentence, SentenceQuery


def listed(session: Session, run: RunRow, query: SentenceQuery) -> Page[Sentence]:
    require_detail(run)
    analysis = analyses.finished_or_none(session, run, query.analysis)
    words = (query.search or "").casefold().split()
    values = {
        "run": run.id,
        "team": run.parser.team_id,
        "after": query.after() or 0,
        "limit": query.limit + 1,
        "block_size": BLOCK_SIZE,
        "outcomes": outcomes.codes(query.verdict),
        "source": query.source,
        "key": (query.search or "").strip(),
        **{f"word{number}": word for number, word in enumerate(words)},
    }
    positions = [row["position"] for row in sql(session, "mining/search", values, words=len(words))]
    page = query.page(positions, int, int)
    return Page(items=explained(session, run, analysis, page.items), next=page.next)


def at(session: Session, run: RunRow, position: int, query: InAnalysis) -> Sentence:
    require_detail(run)
    analysis = analyses.finished_or_none(session, run, query.analysis)
    found = explained(session, run, analysis, [position])
    if not found:
        raise NotFound(f"run {run.id} has no sentence at position {position}")
    return found[0]
