"""Stores one upload into a run: its sentences, its verdicts and its report."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from hashlib import sha256
from itertools import count

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine.corpus import earlier, known_lines, outcomes, reader
from parsemine.corpus.batches import Batch
from parsemine.corpus.coverage import CoverageTally
from parsemine.corpus.extents import Extent
from parsemine.corpus.store import SentenceStore
from parsemine.corpus.tables import BLOCK_SIZE, PartRow, RunRow
from parsemine.db import bulk
from parsemine.db.connections import driver
from parsemine.db.statements import query
from parsemine.errors import quoted
from parsemine.formats.decoding.sources import Upload
from parsemine.jobs import limits
from parsemine.schemas.formats import Accuracy, Counts, Notice, ReadOptions, Report
from parsemine.schemas.runs import Part

_MAX_WARNINGS = 100
_BLOCK_COLUMNS = {
    **{"run_id": "uuid", "part": "text", "number": "int4"},
    **dict.fromkeys(("sentence_ids", "outcomes", "keys", "sources", "messages"), "bytea"),
    **dict.fromkeys(("locations", "parse_ids", "error_places"), "bytea"),
}


def listed(session: Session, run: RunRow) -> list[Part]:
    wanted = select(PartRow).where(PartRow.run_id == run.id)
    rows = session.scalars(wanted.order_by(func.length(PartRow.name), PartRow.name))
    return [Part(name=row.name, created_at=row.created_at, **row.report) for row in rows]


def extent_of(session: Session, run: RunRow) -> Extent:
    total = Extent()
    for row in session.scalars(select(PartRow).where(PartRow.run_id == run.id)):
        if row.extent:
            total.add(Extent.model_validate(row.extent))
        else:  # of a part that an earlier release stored, only the bands of length are known
            for _, shortest, _, sentences in row.coverage:
                total.add(Extent.of({shortest + 2: sentences}))
    return total


def digest(options: ReadOptions, body: Upload) -> bytes:
    return sha256(options.model_dump_json(exclude_defaults=True).encode() + body.digest).digest()


def store(
    session: Session,
    run: RunRow,
    name: str,
    options: ReadOptions,
    body: Upload,
    *,
    allow_empty: bool,
    gold_from: RunRow | None,
) -> None:
    team = run.parser.team
    sentences, tally, extent = SentenceStore(session, team.id), CoverageTally(), Extent()
    block_numbers, batch_numbers, size, room = count(1), count(1), 0, limits.room(session, team)
    named = run.sentences_from and earlier.held(session, run.parser, run.sentences_from)
    listings = earlier.listings(session, named) if named and not named.has_gold else ()
    gold = earlier.gold_trees(session, gold_from, name, body.folder) if gold_from else None
    lines = partial(known_lines.fetch, session, run, name, body.folder)
    with closing(reader.read(body, options, allow_empty, listings, gold, lines)) as items:
        while isinstance(batch := next(items), Batch):
            tally.add(batch.tally())
            extent.add(batch.extent())
            sentences.fill_in_ids(batch)
            known_lines.store(session, run, name, next(batch_numbers), batch.facts)
            blocks = list(_blocks(batch))
            size += sum(len(array or b"") for block in blocks for array in block) // 2  # compressed
            limits.require_room(team, room - size - sentences.added_bytes)
            rows = ((run.id, name, next(block_numbers), *block) for block in blocks)
            bulk.copy(driver(session), "verdict_blocks", _BLOCK_COLUMNS, rows)
    report = batch
    if sentences.added_bytes:
        limits.count_sentence_bytes(session, team.id, sentences.added_bytes)
    session.add(
        PartRow(
            run_id=run.id,
            name=name,
            digest=digest(options, body),
            stored_bytes=size,
            report=report.model_dump(mode="json", include=set(Report.model_fields) - {"records"}),
            coverage=tally.rows(),
            extent=extent.model_dump(mode="json"),
        )
    )
    if not allow_empty:
        sum_up(session, run)


def _blocks(batch: Batch) -> Iterator[list[bytes | None]]:
    for start in range(0, len(batch.facts), BLOCK_SIZE):
        block = slice(start, start + BLOCK_SIZE)
        facts, codes = batch.facts[block], batch.outcomes[block]
        texts = (
            batch.keys[block],
            batch.sources[block],
            batch.messages[block],
            batch.locations[block],
        )
        named = [bulk.text_array(column) if any(column) else None for column in texts]
        numbers = facts["parse_id"], facts["error_place"]
        told = [bulk.int_array(column) if column.any() else None for column in numbers]
        yield [bulk.int_array(facts["sentence_id"]), bulk.int_array(codes), *named, *told]


def sum_up(session: Session, run: RunRow) -> int:
    """Set the run's counts and warnings from its parts, and return how many there are."""
    stored = listed(session, run)
    counts = Counts.total([*stored]).model_dump(include=set(Counts.model_fields))
    if scored := [part.accuracy for part in stored if part.accuracy]:
        counts["accuracy"] = Accuracy.total(scored).model_dump()
    values = {"run": run.id, "parsed": outcomes.PARSED, "judged": list(outcomes.JUDGED)}
    (in_files,) = query(session, "corpus/file_counts", values)
    run.counts = counts | ({"in_files": dict(in_files)} if in_files["files"] else {})
    run.warnings = [notice.model_dump() for part in stored for notice in part.warnings][
        :_MAX_WARNINGS
    ]
    return len(stored)


def warnings(session: Session, run: RunRow) -> Iterator[Notice]:
    """About the parts taken together. Each has had its own already."""
    for row in query(session, "corpus/equal_parts", {"run": run.id}):
        yield Notice(
            code="part-repeated",
            message=f"the parts {' and '.join(map(quoted, row['parts'][:2]))} have the same"
            f" {row['sentences']:,} sentences, so one shard may have been sent twice",
        )


def number(session: Session, run: RunRow) -> None:
    """Number the sentences from 1, part after part. Shorter names come first, so that 2 precedes 10."""
    before = 0
    for part in sorted(listed(session, run), key=lambda part: (len(part.name), part.name)):
        query(session, "corpus/number_blocks", {"run": run.id, "part": part.name, "before": before})
        before += part.sentences
