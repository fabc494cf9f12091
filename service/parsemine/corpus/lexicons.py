"""Stores, replaces and consults a parser's lexicon."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from hashlib import sha256
from itertools import count

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import EntryRow, LexiconRow
from parsemine.db import bulk
from parsemine.db.connections import driver
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import query
from parsemine.errors import Invalid, NotFound, printable, quoted
from parsemine.formats.decoding.sources import Upload
from parsemine.formats.decoding.text import texts
from parsemine.formats.lexicons import lexicon as reader
from parsemine.formats.lexicons import lexicon_table
from parsemine.schemas.lexicons import Entry, LexiconOptions
from parsemine.teams.tables import ParserRow, TeamRow

_COLUMNS = {
    "lexicon": "int4",
    "position": "int4",
    **dict.fromkeys(lexicon_table.LexiconEntry._fields, "text"),
}


def current(session: Session, parser: ParserRow) -> LexiconRow | None:
    return session.scalar(select(LexiconRow).filter_by(parser_id=parser.id, is_current=True))


def required(session: Session, parser: ParserRow) -> LexiconRow:
    row = current(session, parser)
    if row is None:
        raise NotFound(f"the parser {quoted(parser.name)} has no lexicon; upload one first")
    return row


def is_link_grammars(lexicon: LexiconRow) -> bool:
    """Whether it is a dictionary of Link Grammar, or the table that the built-in adapter makes of one."""
    return bool(lexicon.layout.get("is_dictionary")) or lexicon.name in (
        "link-grammar.tsv",
        "4.0.dict",
    )


def with_morphology(session: Session, team: TeamRow) -> list[str]:
    """The names of a team's parsers whose lexicons say how words are inflected."""
    inflected = select(EntryRow.lexicon).where(
        EntryRow.lexicon == LexiconRow.id,
        EntryRow.morphology.is_not(None),
        EntryRow.lemma.is_not(None),
    )
    wanted = select(ParserRow.name).join(LexiconRow).where(ParserRow.team_id == team.id)
    return list(
        session.scalars(
            wanted.where(LexiconRow.is_current, inflected.exists()).order_by(ParserRow.name)
        )
    )


def store(session: Session, parser: ParserRow, options: LexiconOptions, body: Upload) -> LexiconRow:
    """Make an upload the parser's lexicon. The one that it had is retired, and keeps its entries."""
    lock(session, Lock.LEXICON, parser.id)
    digest = sha256(
        options.model_dump_json(exclude=None if options.format else {"format"}).encode()
        + body.digest
    ).digest()
    old = current(session, parser)
    if old and old.digest == digest and "templates" in old.layout:  # an earlier release kept none
        return old
    if old:
        old.is_current = False
        session.flush()
    files = texts(body, options)
    sources = reader.sources(files, options)
    name = printable(body.sources[0].plain_name.name) if body.sources else "the upload"
    row = LexiconRow(parser_id=parser.id, is_current=True, name=name, digest=digest)
    row.layout, row.entries, row.warnings = sources[0].layout._asdict() if sources else {}, 0, []
    session.add(row)
    session.flush()
    positions, number = count(1), row.id
    entries = (entry for source in sources for entry in source.entries)
    bulk.copy(
        driver(session),
        "lexicon_entries",
        _COLUMNS,
        ((number, next(positions), *e) for e in entries),
    )
    row.entries = next(positions) - 1
    if not row.entries:
        raise Invalid(f"{name}: holds no entries")
    templates = sources[0].templates
    row.layout = {**row.layout, "templates": templates.by_type() if templates else {}}
    row.layout["is_dictionary"] = sources[0].is_dictionary
    row.warnings = [notice.model_dump() for text in files for notice in text.warnings][:20]
    row.stored_bytes = 70 * row.entries + sum(text.source.path.stat().st_size for text in files)
    return row


def retire(session: Session, parser: ParserRow) -> None:
    lock(session, Lock.LEXICON, parser.id)
    if row := current(session, parser):
        row.is_current = False


def drop_retired(session: Session, parser: ParserRow, keep: Collection[int]) -> None:
    retired = delete(LexiconRow).filter_by(parser_id=parser.id, is_current=False)
    unused = retired.where(LexiconRow.id.not_in(keep))
    for number in session.scalars(unused.returning(LexiconRow.id)).all():
        session.execute(delete(EntryRow).where(EntryRow.lexicon == number))


def lookup(session: Session, lexicon_id: int, forms: Iterable[str]) -> dict[str, list[Entry]]:
    """The entries of each form that has any, exactly as it is spelled."""
    found = defaultdict(list)
    for row in query(session, "corpus/entries", {"lexicon": lexicon_id, "forms": list(set(forms))}):
        found[row["form"]].append(Entry.model_validate(row))
    return dict(found)


def entries(session: Session, parser: ParserRow, form: str) -> list[Entry]:
    spellings = dict.fromkeys([form, form.casefold()])
    found = lookup(session, required(session, parser).id, spellings)
    return [entry for spelling in spellings for entry in found.get(spelling, ())]
