"""A whole run as JSON Lines that upload again to the same result."""

from collections.abc import Iterator

from sqlalchemy.orm import Session

from parsemine.analyses.analyses import require_detail
from parsemine.database import query
from parsemine.formats import jsonl
from parsemine.runs.tables import RunRow
from parsemine.sentences import load


def lines(session: Session, run: RunRow) -> Iterator[bytes]:
    require_detail(run)
    # Two files of a run may give one id to different sentences, which one file may not.
    clashing = {row["key"] for row in query(session, "runs/clashing_keys", {"run": run.id})}
    for records in load.batches(session, run):
        for record in records:
            if record.id in clashing:
                record.id = f"{record.id}#{record.line}"
            yield jsonl.write(record)
