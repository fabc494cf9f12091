"""Reads the layers of all cases, starting while the model keeps Python busy and PostgreSQL is idle."""

from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import numpy as np

from parsemine_worker.corpus import sentences
from parsemine_worker.jobs.spool import Spool, spool
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings import layers
from parsemine_worker.mining.findings.cases import Cases
from parsemine_worker.mining.findings.layers import Layer

Chunk = tuple[slice, dict[str, Layer]]


class Reader:
    def __init__(self, work: Workspace, cases: Cases, scratch: Spool) -> None:
        self._work, self._cases, self._scratch = work, cases, scratch
        self._chunks = sentences.chunks(cases.lengths)
        self.stop, self.ahead = Event(), Future[int]()

    def read_ahead(self, names: Collection[str]) -> int:
        """Returns how many chunks it got to."""
        for done, rows in enumerate(self._chunks):
            if self.stop.is_set():
                return done
            self._scratch.put(self, self._read(rows, names))
        return len(self._chunks)

    def chunks(self, names: Collection[str]) -> Iterator[Chunk]:
        """With these of the layers."""
        self.stop.set()
        done = self.ahead.result()
        for rows, found in self._scratch.all(self):
            yield rows, {name: found[name] for name in names}
        yield from self._work.map(lambda rows: self._read(rows, names), self._chunks[done:])

    def _read(self, rows: slice, names: Collection[str]) -> Chunk:
        return rows, layers.read(self._work, self._cases, np.arange(rows.start, rows.stop), names)


@contextmanager
def reading_ahead(work: Workspace, cases: Cases, names: Collection[str]) -> Iterator[Reader]:
    with spool(work.attempt) as scratch, ThreadPoolExecutor(1) as background:
        reader = Reader(work, cases, scratch)
        reader.ahead = background.submit(reader.read_ahead, names)
        try:
            yield reader
        finally:
            reader.stop.set()
