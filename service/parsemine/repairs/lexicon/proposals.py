"""The entries that repairs have proposed for a parser: their review and their export."""

import csv
import io
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from parsemine.choices import Decision
from parsemine.corpus import lexicons
from parsemine.corpus.tables import EntryRow, RunRow
from parsemine.db import paging
from parsemine.formats.lexicons import tdl_entries
from parsemine.repairs.lexicon.tables import ProposalRow, RepairRow
from parsemine.schemas import Page, Review
from parsemine.schemas.repairs import MORPHOLOGY, Proposal, ProposalQuery
from parsemine.teams.tables import ParserRow


def _of_parser(parser: ParserRow) -> Select[Any]:
    return select(ProposalRow).join(RepairRow).join(RunRow).where(RunRow.parser_id == parser.id)


def listed(session: Session, parser: ParserRow, query: ProposalQuery) -> Page[Proposal]:
    rows = _of_parser(parser)
    for column, value in (
        (ProposalRow.repair_id, query.repair),
        (ProposalRow.word, query.word),
        (ProposalRow.decision, query.decision),
    ):
        rows = rows if value is None else rows.where(column == value)
    return paging.newest_first(session, rows, query, Proposal.model_validate)


def review(row: ProposalRow, verdict: Review) -> Proposal:
    row.decision = verdict.decision
    return Proposal.model_validate(row)


def export(session: Session, parser: ParserRow) -> bytes:
    """The accepted entries, as rows or as TDL, to append to the lexicon's own file."""
    lexicon = lexicons.required(session, parser)
    accepted = session.scalars(_of_parser(parser).where(ProposalRow.decision == Decision.ACCEPTED))
    entries = sorted({(row.word, row.type, row.lemma) for row in accepted})
    if templates := lexicon.layout.get("templates"):
        return "".join(tdl_entries.written(templates, {each[:2] for each in entries})).encode()
    columns, header, delimiter = (lexicon.layout[key] for key in ("columns", "header", "delimiter"))
    if not header:  # such a file may end its lines after any column
        own = select(func.count(EntryRow.lemma), func.count(EntryRow.morphology)).filter_by(
            lexicon=lexicon.id
        )
        used = dict(zip(("lemma", "morphology"), session.execute(own).one(), strict=True))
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
