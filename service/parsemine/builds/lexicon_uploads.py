"""Replaces or deletes a parser's lexicon. An old one stays while an analysis has lemmas from it."""

from sqlalchemy.orm import Session

from parsemine.corpus import lexicons
from parsemine.db.locks import Lock, lock
from parsemine.errors import PreconditionFailed, quoted
from parsemine.formats.decoding.sources import Upload
from parsemine.jobs import limits
from parsemine.mining import analyses
from parsemine.schemas.lexicons import Lexicon, LexiconOptions
from parsemine.teams.tables import ParserRow


def replace(session: Session, parser: ParserRow, options: LexiconOptions, body: Upload) -> Lexicon:
    before = lexicons.current(session, parser)
    row = lexicons.store(session, parser, options, body)
    if row is not before:
        _drop_unused(session, parser)
        limits.require_room(parser.team, limits.room(session, parser.team))
    return Lexicon.model_validate(row)


def require_none(session: Session, parser: ParserRow) -> None:
    lock(session, Lock.LEXICON, parser.id)
    if row := lexicons.current(session, parser):
        raise PreconditionFailed(
            f"the parser {quoted(parser.name)} has a lexicon already: {quoted(row.name)},"
            f" with {row.entries:,} entries"
        )


def remove(session: Session, parser: ParserRow) -> None:
    lexicons.retire(session, parser)
    _drop_unused(session, parser)


def _drop_unused(session: Session, parser: ParserRow) -> None:
    lexicons.drop_retired(session, parser, keep=analyses.lexicons_in_use(session, parser))
