"""What stands around a suspect word: where it fails most and least, and what it always comes with."""

from sqlalchemy.orm import Session

from parsemine.choices import Unit
from parsemine.corpus.outcomes import TARGETS
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query as sql
from parsemine.mining import analyses, suspects
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.suspects import Companion, Context, ContextQuery, FormQuery, Neighbour

_SHOWN = 6
_PRIOR = 3  # occurrences at the word's own rate, so that a rare neighbour does not lead by chance


def of_form(session: Session, run: RunRow, query: ContextQuery) -> Context:
    analysis = analyses.finished(session, run, query.analysis)
    suspect = suspects.detail(session, run, FormQuery(form=query.form, analysis=query.analysis))
    settings = AnalysisSettings(**analysis.settings)
    failures, successes = TARGETS[settings.target]
    from_lexicon = settings.unit is Unit.LEXICON_LEMMA
    values = {
        **{"run": run.id, "team": run.parser.team_id, "analysis": analysis.number},
        **{"form": query.form, "source": settings.source, "lexicon": analysis.lexicon_id},
        **{"failures": failures, "successes": successes},
    }
    shape: dict[str, int | str] = {"unit": settings.unit.value, "fold_case": settings.fold_case}
    rows = sql(session, "mining/suspects/context", values, from_lexicon=from_lexicon, **shape)
    rate = suspect.failed_occurrences / suspect.occurrences

    def lift(each: Neighbour) -> float:
        return (each.failed_occurrences + _PRIOR * rate) / (each.occurrences + _PRIOR) - rate

    neighbours = sorted(
        (Neighbour(**row) for row in rows if row["side"]), key=lambda each: each.form
    )
    return Context(
        fails_most=sorted((n for n in neighbours if lift(n) > 1e-9), key=lambda n: -lift(n))[
            :_SHOWN
        ],
        fails_least=sorted((n for n in neighbours if lift(n) < -1e-9), key=lift)[:_SHOWN],
        companions=[Companion(**row) for row in rows if not row["side"]][:_SHOWN],
    )
