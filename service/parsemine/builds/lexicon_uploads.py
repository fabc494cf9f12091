"""Replaces or deletes a parser's lexicon. An old one stays while an analysis has lemmas from it."""

from sqlalchemy.orm import Session

from parsemine.corpus import lexicons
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


def remove(session: Session, parser: ParserRow) -> None:
    lexicons.retire(session, parser)
    _drop_unused(session, parser)


def _drop_unused(session: Session, parser: ParserRow) -> None:
    lexicons.drop_retired(session, parser, keep=analyses.lexicons_in_use(session, parser))
