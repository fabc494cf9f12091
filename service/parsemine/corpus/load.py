"""Turns stored sentences back into records."""

from collections.abc import Iterable, Iterator

from sqlalchemy.orm import Session

from parsemine.corpus.outcomes import OUTCOMES, UNDECIDED
from parsemine.corpus.tables import BLOCK_SIZE, RunRow
from parsemine.db.connections import driver
from parsemine.db.memo import Memo
from parsemine.db.statements import Row, query, statement
from parsemine.formats.record import Arcs, Parse, Record, RuleSpan, Word
from parsemine.schemas.formats import Counts

_SPELLED = ("tokens", "forms", "lemmas", "tags", "rules", "types", "gold_relations", "relations")
_spellings = Memo[int, str](
    100_000
)  # by run, since an id may go to another word once no run has it


def records(
    session: Session,
    run: RunRow,
    positions: Iterable[int],
    *,
    parses: bool = False,
    parse_id: int | None = None,
) -> list[Record]:
    """The run's sentences at these positions, in that order. Each one's `line` is its position."""
    values = {"run": run.id, "team": run.parser.team_id, "positions": list(positions)}
    rows = query(session, "corpus/at_positions", values | {"parse": parse_id}, parses=parses)
    ids = {i for row in rows for c in _SPELLED for i in row.get(c) or ()}

    def spell(wanted: list[int]) -> dict[int, str]:
        values = {"team": run.parser.team_id, "ids": wanted}
        return dict(
            driver(session).execute(statement("corpus/spell"), values, binary=True).fetchall()
        )

    spelling = _spellings.get(run.id, ids, spell)
    return [_record(row, spelling) for row in rows]


def batches(
    session: Session, run: RunRow, *, parses: bool = False, only: range | None = None
) -> Iterator[list[Record]]:
    """All of a run's sentences, or those at some positions, in order."""
    positions = only or range(1, Counts(**run.counts).sentences + 1)
    for start in range(0, len(positions), BLOCK_SIZE):
        yield records(session, run, positions[start : start + BLOCK_SIZE], parses=parses)


def _record(row: Row, spelling: dict[int, str]) -> Record:
    tokens = [spelling[token] for token in row["tokens"]]
    verdict, overgenerated = OUTCOMES[row["outcome"]]
    record = Record(
        row["position"],
        verdict,
        tokens,
        row["text"],
        row["key"],
        row["source"],
        None,
        overgenerated,
    )
    record.text_error, record.message = row["text_error"], row["message"]
    record.location = row["location"]
    record.undecided = row["outcome"] == UNDECIDED
    record.error_at = row["error_place"] - 1 if row["error_place"] else None
    if row.get("rules") is not None:
        record.parse = _parse(row, spelling)
    if row["forms"]:
        spans = zip(row["forms"], row["starts"], row["ends"], strict=True)
        record.words = [Word(spelling[form], start, end) for form, start, end in spans]
    elif row["lemmas"] or row["tags"]:
        record.words = record.all_words()
    for index, word in enumerate(record.words or ()):
        if row["lemmas"]:
            word.lemma = spelling.get(row["lemmas"][index])
        if row["tags"]:
            word.tag = spelling.get(row["tags"][index])
        if row["weights"]:
            word.weight = row["weights"][index]
            word.origin, word.target = row["origins"][index], row["targets"][index]
    return record


def _parse(row: Row, spelling: dict[int, str]) -> Parse:
    spans = zip(row["rules"], row["rule_starts"], row["rule_ends"], strict=True)
    return Parse(
        [
            RuleSpan(spelling[r], start, end) if end else RuleSpan(spelling[r])
            for r, start, end in spans
        ],
        row["types"] and [spelling.get(kind) for kind in row["types"]],
        arcs=_arcs(row, spelling) if row["heads"] else None,
    )


def _arcs(row: Row, spelling: dict[int, str]) -> Arcs:
    gold_relations = [spelling[relation] for relation in row["gold_relations"]]
    relations = [spelling.get(relation) for relation in row["relations"]]
    return Arcs(row["gold_heads"], gold_relations, row["heads"], relations, row["parser_words"])
