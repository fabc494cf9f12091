"""Reads the layers of all cases for the search.

Reading starts in the background while the model works on the sample, since the `SentenceSource` would
otherwise be idle then.
"""

from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import numpy as np

from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.explaining.findings.inputs import layers
from parsemine_worker.explaining.findings.inputs.cases import Cases
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.layers import Layer

Chunk = tuple[slice, dict[str, Layer]]  # some rows of the cases, and their layers
ReadAll = Callable[[Collection[str]], Iterator[Chunk]]  # all cases in order, with the named layers


@contextmanager
def reading_ahead(
    corpus: SentenceSource, cases: Cases, names: Collection[str]
) -> Iterator[ReadAll]:
    """Reads the named layers in the background, and yields a function that gives all chunks.

    The caller passes that function the layers that it turned out to need. The function stops the background
    reading, gives the chunks that were read so far, and then reads the rest.
    """
    stretches, stop = chunks(cases.lengths), Event()

    def read(rows: slice, wanted: Collection[str]) -> Chunk:
        return rows, layers.read(corpus, cases, np.arange(rows.start, rows.stop), wanted)

    def read_until_stopped() -> int:
        for chunks_read, rows in enumerate(stretches):
            if stop.is_set():
                return chunks_read
            scratch.put("chunks", read(rows, names))
        return len(stretches)

    def read_all(wanted: Collection[str]) -> Iterator[Chunk]:
        stop.set()
        chunks_read = ahead.result()
        for rows, stored in scratch.all("chunks"):
            yield rows, {name: stored[name] for name in wanted}
        yield from corpus.map(lambda rows: read(rows, wanted), stretches[chunks_read:])

    with corpus.scratch() as scratch, ThreadPoolExecutor(1) as background:
        ahead = background.submit(read_until_stopped)
        try:
            yield read_all
        finally:
            stop.set()
