"""Reads the stored parses of some sentences."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from parsemine.corpus import load
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.errors import NotFound
from parsemine.formats.record import NO_HEAD, Parse, Record
from parsemine.schemas.formats import Counts
from parsemine.schemas.parses import JudgedWord, SentenceParse, UsedRule


def at(
    session: Session, run: RunRow, positions: Sequence[int], *, parse_id: int | None = None
) -> list[SentenceParse]:
    """`parse_id` stands in for the run's own parse."""
    require_detail(run)
    if (last := max(positions, default=0)) > Counts(**run.counts).sentences:
        raise NotFound(f"run {run.id} has no sentence {last}")
    return list(
        map(_described, load.records(session, run, positions, parses=True, parse_id=parse_id))
    )


def _described(record: Record) -> SentenceParse:
    parse, words = record.parse or Parse([]), []
    if arcs := parse.arcs:
        words = [
            JudgedWord(
                id=place + 1,
                form=word.form,
                token=word.start,
                tag=word.tag,
                gold_head=arcs.gold_heads[place],
                gold_relation=arcs.gold_relations[place],
                head=None if arcs.heads[place] == NO_HEAD else arcs.heads[place],
                relation=arcs.relations[place],
            )
            for place, word in enumerate(record.all_words())
        ]
    return SentenceParse(
        position=record.line,
        tokens=record.tokens or [],
        rules=list(map(UsedRule.model_validate, parse.rules)),
        types=parse.types or [],
        words=words,
    )
