"""A whole run as JSON Lines that upload again to the same result."""

from collections.abc import Iterator

from sqlalchemy.orm import Session

from parsemine.corpus import load
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.formats.native import jsonl


def lines(session: Session, run: RunRow) -> Iterator[bytes]:
    require_detail(run)
    # Two files of a run may give one id to different sentences, which one file may not.
    clashing = {row["key"] for row in query(session, "corpus/clashing_keys", {"run": run.id})}
    for records in load.batches(session, run, parses=True):
        for record in records:
            if record.id in clashing:
                record.id = f"{record.id}#{record.line}"
            yield jsonl.write(record)
