"""One ranking over the runs of several parsers (section 4.4 of Sagot and de la Clergerie 2006)."""

from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row
from parsemine.db.statements import query as sql
from parsemine.errors import Invalid
from parsemine.mining import analyses
from parsemine.schemas import Page
from parsemine.schemas.analyses import RELEVANT_OCCURRENCES
from parsemine.schemas.trends import CrossQuery, CrossSuspect, InRun


def ranked(session: Session, runs: list[RunRow], query: CrossQuery) -> Page[CrossSuspect]:
    if len(set(query.run)) < len(query.run):
        raise Invalid("run: the same run is named twice")
    values = {
        "analyses": [analyses.finished(session, run, None).number for run in runs],
        "occurrences_above": RELEVANT_OCCURRENCES,
        "kind": query.kind and query.kind.value,
        "after": query.after() or 0,
        "limit": query.limit + 1,
    }

    def suspect(row: Row) -> CrossSuspect:
        columns = zip(
            runs, row["scores"], row["suspicions"], row["ranks"], row["counts"], strict=True
        )
        in_runs = [
            InRun(run=run.id, score=score, suspicion=suspicion, rank=rank, occurrences=count)
            for run, score, suspicion, rank, count in columns
        ]
        return CrossSuspect(**row, runs=in_runs)

    return query.page(
        sql(session, "releases/trends/across_parsers", values), lambda row: row["rank"], suspect
    )
