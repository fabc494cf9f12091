"""A whole run as JSON Lines that upload again to the same result."""

from collections.abc import Iterator

from sqlalchemy.orm import Session

from parsemine.analyses.analyses import require_detail
from parsemine.database import query
from parsemine.formats import jsonl
from parsemine.formats.schemas import Counts
from parsemine.runs.tables import BLOCK_SIZE, RunRow
from parsemine.sentences import load


def lines(session: Session, run: RunRow) -> Iterator[bytes]:
    require_detail(run)
    # Two files of a run may give one id to different sentences, which one file may not.
    clashing = {row["key"] for row in query(session, "runs/clashing_keys", {"run": run.id})}
    end = Counts(**run.counts).sentences + 1
    for start in range(1, end, BLOCK_SIZE):
        for record in load.records(session, run, range(start, min(start + BLOCK_SIZE, end))):
            if record.id in clashing:
                record.id = f"{record.id}#{record.line}"
            yield jsonl.write(record)
