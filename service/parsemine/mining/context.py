"""What stands around a suspect word: where it fails most and least, what it comes with, and what is said."""

from sqlalchemy.orm import Session

from parsemine.choices import Unit
from parsemine.corpus.outcomes import TARGETS
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row
from parsemine.db.statements import query as sql
from parsemine.mining import analyses, suspects
from parsemine.mining.tables import AnalysisRow
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.suspects import (
    Companion,
    Context,
    ContextQuery,
    FormQuery,
    Message,
    Neighbour,
)

_SHOWN = 6
_PRIOR = 3  # occurrences at the word's own rate, so that a rare neighbour does not lead by chance


def of_word(run: RunRow, analysis: AnalysisRow, form: str) -> tuple[Row, dict[str, int | str]]:
    """The values and the shape of a statement that finds a word in the sentences that were mined."""
    settings = AnalysisSettings(**analysis.settings)
    failures, successes = TARGETS[settings.target]
    values = {
        **{"run": run.id, "team": run.parser.team_id, "analysis": analysis.number},
        **{"form": form, "source": settings.source, "lexicon": analysis.lexicon_id},
        **{"failures": failures, "successes": successes},
    }
    return values, {
        "unit": settings.unit.value,
        "fold_case": settings.fold_case,
        "from_lexicon": settings.unit is Unit.LEXICON_LEMMA,
    }


def of_form(session: Session, run: RunRow, query: ContextQuery) -> Context:
    analysis = analyses.finished(session, run, query.analysis)
    suspect = suspects.detail(session, run, FormQuery(form=query.form, analysis=query.analysis))
    values, shape = of_word(run, analysis, query.form)
    rows = sql(session, "mining/suspects/context", values, **shape) if suspect.length == 1 else []
    said = sql(session, "mining/suspects/messages", {**values, "limit": _SHOWN})
    rate = suspect.failed_occurrences / suspect.occurrences

    def lift(neighbour: Neighbour) -> float:
        return (neighbour.failed_occurrences + _PRIOR * rate) / (
            neighbour.occurrences + _PRIOR
        ) - rate

    neighbours = sorted(
        (Neighbour(**row) for row in rows if row["side"]), key=lambda neighbour: neighbour.form
    )
    return Context(
        fails_most=sorted((n for n in neighbours if lift(n) > 1e-9), key=lambda n: -lift(n))[
            :_SHOWN
        ],
        fails_least=sorted((n for n in neighbours if lift(n) < -1e-9), key=lift)[:_SHOWN],
        companions=[Companion(**row) for row in rows if not row["side"]][:_SHOWN],
        messages=list(map(Message.model_validate, said)),
    )
