"""Lets a run take its sentences from an earlier one, so that CI sends verdicts alone, or no gold."""

from collections.abc import Iterator
from pathlib import Path
from uuid import UUID

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine.choices import Format
from parsemine.corpus import columns, load
from parsemine.corpus.outcomes import UNGRAMMATICAL
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow, VerdictBlockRow
from parsemine.db import bulk
from parsemine.db.connections import driver
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import execute_binary, query
from parsemine.errors import Invalid, NotFound, quoted
from parsemine.formats.columnar.known import Listing
from parsemine.formats.decoding.sources import Source
from parsemine.formats.native import jsonl
from parsemine.schemas.formats import Counts, Notice
from parsemine.teams.tables import ParserRow

_AT_A_TIME = 50_000


def held(session: Session, parser: ParserRow, run_id: UUID) -> RunRow:
    """The run, which neither retention nor a deletion can take before this transaction ends."""
    lock(session, Lock.RUN_PARTS, run_id, shared=True)
    run = session.get(RunRow, run_id, populate_existing=True)
    if run is None or run.parser.team_id != parser.team_id:
        raise NotFound(f"sentences_from: the team has no run {run_id}")
    require_detail(run)
    return run


def listings(session: Session, run: RunRow) -> Iterator[Listing]:
    connection, named = driver(session), False
    for after in range(0, Counts(**run.counts).sentences, _AT_A_TIME):
        values = {"run": run.id, "after": after, "last": after + _AT_A_TIME}
        (row,) = execute_binary(connection, "corpus/named_verdicts", values)
        if row["sizes"]:
            ids, named = bulk.read_cells(row["sentence_ids"]), True
            lengths = columns.lengths(connection, run.parser.team_id, ids)
            is_test = np.isin(bulk.read_cells(row["outcomes"]), UNGRAMMATICAL)
            yield Listing(ids, lengths, is_test, row["keys"], row["sources"], row["sizes"])
    if not named:
        raise Invalid(f"sentences_from: the sentences of run {run.id} have no ids")


def gold_trees(session: Session, run: RunRow, part: str, folder: Path) -> Source:
    """Written out for the reader. If the run has a part of this name, they are that part's."""
    blocks = select(VerdictBlockRow).filter_by(run_id=run.id, part=part)
    start, size = VerdictBlockRow.first_position, func.cardinality(VerdictBlockRow.outcomes)
    first, end = session.execute(
        blocks.with_only_columns(func.min(start), func.max(start + size))
    ).one()
    with (path := folder / "earlier-gold").open("wb") as file:
        only = range(first, end) if first and end else None
        for records in load.batches(session, run, parses=True, only=only):
            file.writelines(
                jsonl.write(record) for record in records if record.parse and record.parse.arcs
            )
    return Source(f"the gold of version {run.version}", path, Format.JSONL, is_gold=True)


def warnings(session: Session, run: RunRow) -> Iterator[Notice]:
    """Once the run's sentences are numbered."""
    if run.sentences_from is None:
        return
    values = {"run": run.id, "earlier": run.sentences_from}
    (missing,) = query(session, "corpus/missing_keys", values)
    if count := missing["count"]:
        first = ", ".join(map(quoted, missing["first"] or ()))
        yield Notice(
            code="ids-missing",
            message=f"sentences of run {run.sentences_from} with no verdict here, which are left"
            f" out: {count:,}{f', starting with {first}' if first else ''}",
        )
