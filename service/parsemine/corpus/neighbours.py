"""Gives a piece of a file the lines around it, from the pieces before and after it in the run."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from parsemine.corpus import load
from parsemine.corpus.tables import RunRow
from parsemine.formats import locations
from parsemine.formats.record import Record
from parsemine.schemas.formats import Counts
from parsemine.schemas.sentences import Sentence

_LINES = 2
_LONGEST_LINE = 200


def add_lines(session: Session, run: RunRow, sentences: Sequence[Sentence]) -> None:
    """It stops at a gap, since the run lacks the comments and blank lines between pieces."""
    pieces = [sentence for sentence in sentences if sentence.path]
    if not pieces:
        return
    total = Counts(**run.counts).sentences
    wanted = {piece.position + step for piece in pieces for step in range(-_LINES, _LINES + 1)}
    lines: dict[tuple[str | None, int], str] = {}
    for record in load.records(session, run, sorted(at for at in wanted if 0 < at <= total)):
        lines |= _whole_lines(record)
    for piece in pieces:
        first = piece.line or 1
        last = first + piece.text.count("\n")
        for step in range(1, _LINES + 1):
            if len(piece.lines_before) == step - 1 and (piece.path, first - step) in lines:
                piece.lines_before = [lines[piece.path, first - step], *piece.lines_before]
            if len(piece.lines_after) == step - 1 and (piece.path, last + step) in lines:
                piece.lines_after = [*piece.lines_after, lines[piece.path, last + step]]


def _whole_lines(record: Record) -> dict[tuple[str | None, int], str]:
    if not record.location:
        return {}
    path, first, column = locations.parts(record.location)
    numbered = list(enumerate(record.plain_text.split("\n"), first))[column > 1 :]
    return {(path, number): line[:_LONGEST_LINE] for number, line in numbered}
