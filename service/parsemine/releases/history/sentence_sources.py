"""Which earlier run gives the sentences to a build that sends verdicts alone, or no gold trees."""

from typing import Literal
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus import earlier
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.errors import Invalid, quoted
from parsemine.formats.decoding.sources import Upload
from parsemine.releases.history.builds import PlacedRun
from parsemine.releases.history.lineage import History
from parsemine.schemas.formats import Counts


def choose(session: Session, run: RunRow, wanted: UUID | Literal["latest"]) -> RunRow:
    if wanted != "latest":
        return earlier.held(session, run.parser, wanted)
    if (source := _latest(session, run)) is None or source.id is None:
        raise Invalid(
            f"sentences_from: the parser has no whole run of the corpus {quoted(run.corpus)};"
            " upload one with its sentences first"
        )
    return earlier.held(session, run.parser, source.id)


def of_gold(session: Session, run: RunRow, body: Upload) -> RunRow | None:
    """The run whose gold trees apply, if the upload has none of its own."""
    series = select(RunRow.id).filter_by(parser_id=run.parser_id, corpus=run.corpus)
    if any(source.is_gold for source in body.sources) or not (
        run.sentences_from
        or session.scalar(series.where(RunRow.counts.has_key("accuracy")).limit(1))
    ):
        return None
    latest = None if run.sentences_from else _latest(session, run)
    source_id = latest.id if latest else run.sentences_from
    source = earlier.held(session, run.parser, source_id) if source_id else None
    return source if source and source.has_gold else None


def _latest(session: Session, run: RunRow) -> PlacedRun | None:
    history = History(session, run.parser, run.corpus)
    named = history.builds.get(run.baseline_id)
    return named if named and named.is_whole else history.sentence_source(history.builds[run.id])


def has_lost_ids(session: Session, run: RunRow) -> bool:
    """Whether an earlier run can give every sentence that this one can, under the same id, and more."""
    if (source := _latest(session, run)) is None:
        return False
    whole = session.get_one(RunRow, source.id)
    if Counts(**run.counts).sentences >= Counts(**whole.counts).sentences:
        return False
    values = {"run": run.id, "earlier": whole.id}
    if query(session, "corpus/any_new_id", values):
        return False
    return bool(query(session, "corpus/missing_keys", values)[0]["count"])  # and not just copies
