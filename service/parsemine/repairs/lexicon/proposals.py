"""The entries that repairs have proposed for a parser: their review and their export."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Select, func, select, update
from sqlalchemy.orm import Session

from parsemine.choices import Decision
from parsemine.corpus import lexicons
from parsemine.corpus.tables import EntryRow
from parsemine.db import paging
from parsemine.db.locks import Lock, lock
from parsemine.errors import Conflict, Invalid, quoted
from parsemine.formats.lexicons import tdl_entries
from parsemine.repairs.lexicon.tables import ProposalRow, RepairRow
from parsemine.schemas import Page, Review
from parsemine.schemas.repairs import MORPHOLOGY, Definitions, Proposal, ProposalQuery
from parsemine.teams.tables import ParserRow


def _of_parser(parser: ParserRow) -> Select[Any]:
    return select(ProposalRow).filter_by(parser_id=parser.id)


def listed(session: Session, parser: ParserRow, query: ProposalQuery) -> Page[Proposal]:
    rows = _of_parser(parser)
    for column, value in (
        (ProposalRow.repair_id, query.repair),
        (ProposalRow.word, query.word),
        (ProposalRow.decision, query.decision),
    ):
        rows = rows if value is None else rows.where(column == value)
    return paging.newest_first(session, rows, query, Proposal.model_validate)


def _entry(row: ProposalRow) -> tuple[str, str, str]:
    return row.word, row.type, row.lemma


def review(session: Session, row: ProposalRow, verdict: Review) -> Proposal:
    """The decision is on the entry, so it holds for every repair that proposed it."""
    lock(session, Lock.LEXICON, row.parser_id)
    same = {"parser_id": row.parser_id, "word": row.word, "type": row.type, "lemma": row.lemma}
    session.execute(update(ProposalRow).filter_by(**same).values(decision=verdict.decision))
    return Proposal.model_validate(row)


def add(session: Session, parser: ParserRow, rows: Sequence[ProposalRow]) -> None:
    """An entry that was decided on before keeps that decision."""
    if not (new := [row for row in rows if row not in session]):
        return
    lock(session, Lock.LEXICON, parser.id)
    earlier = _of_parser(parser).where(ProposalRow.word.in_({row.word for row in new}))
    decisions = {_entry(row): row.decision for row in session.scalars(earlier)}
    for row in new:
        row.parser_id, row.decision = parser.id, decisions.get(_entry(row), Decision.PENDING)
    session.add_all(new)


def keep_decided(session: Session, repair: RepairRow) -> None:
    """Before a repair is deleted: its decided entries stay with the parser, without the run's sentences."""
    lock(session, Lock.LEXICON, repair.run.parser_id)
    decided = _of_parser(repair.run.parser).where(ProposalRow.decision != Decision.PENDING)
    rows = session.scalars(decided.execution_options(populate_existing=True)).all()
    others = {_entry(row): row for row in rows if row.repair_id != repair.id}
    for row in (row for row in rows if row.repair_id == repair.id):
        if other := others.get(_entry(row)):
            other.definition = other.definition or row.definition
        else:
            row.repair_id, row.examples = None, []
    session.flush()


def define(session: Session, repair: RepairRow, definitions: Definitions) -> None:
    rows = {
        row.id: row for row in session.scalars(select(ProposalRow).filter_by(repair_id=repair.id))
    }
    for proposal_id, text in definitions.items.items():
        if proposal_id not in rows:
            raise Invalid(f"items: the repair has no proposal {proposal_id}")
        rows[proposal_id].definition = text


def _accepted(session: Session, parser: ParserRow) -> dict[tuple[str, str, str], ProposalRow]:
    """Each accepted entry once, in their order, by its newest proposal that has a definition."""
    accepted = _of_parser(parser).filter_by(decision=Decision.ACCEPTED)
    ordered = accepted.order_by(ProposalRow.definition.is_not(None), ProposalRow.created_at)
    by_entry = {_entry(row): row for row in session.scalars(ordered)}
    return {entry: by_entry[entry] for entry in sorted(by_entry)}


def accepted(session: Session, parser: ParserRow) -> list[Proposal]:
    return list(map(Proposal.model_validate, _accepted(session, parser).values()))


def export_definitions(session: Session, parser: ParserRow) -> bytes:
    rows = _accepted(session, parser).values()
    if lacking := [row.word for row in rows if row.definition is None]:
        raise Conflict(
            f"the entry for {quoted(lacking[0])} has no definition; for Link Grammar, run"
            " `parsemine lexicon export --dictionary FOLDER`"
        )
    return "".join(dict.fromkeys(row.definition or "" for row in rows)).encode()


def export(session: Session, parser: ParserRow) -> bytes:
    """The accepted entries, as rows or as TDL, to append to the lexicon's own file."""
    lexicon, entries = lexicons.required(session, parser), list(_accepted(session, parser))
    if templates := lexicon.layout.get("templates"):
        return "".join(tdl_entries.written(templates, {entry[:2] for entry in entries})).encode()
    columns, header, delimiter = (lexicon.layout[key] for key in ("columns", "header", "delimiter"))
    if not header:  # such a file may end its lines after any column
        counting = select(func.count(EntryRow.lemma), func.count(EntryRow.morphology)).filter_by(
            lexicon=lexicon.id
        )
        used = dict(zip(("lemma", "morphology"), session.execute(counting).one(), strict=True))
        columns = {role: index for role, index in columns.items() if used.get(role, True)}
    text = io.StringIO()
    for word, kind, lemma in entries:
        kind, _, morphology = kind.partition(MORPHOLOGY)
        cells = [""] * (len(header) if header else max(columns.values()) + 1)
        values = {"form": word, "type": kind, "lemma": lemma, "morphology": morphology}
        for role, index in columns.items():
            cells[index] = values[role]
        if delimiter == "\t":
            text.write("\t".join(cells) + "\n")
        else:
            csv.writer(text, delimiter=delimiter, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()
