"""Reads an upload into batches: a small one here, and a large one in a process of its own.

Reading and storing then take a core each, and the web server's threads are not kept waiting for the
interpreter.
"""

import fcntl
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import chain
from math import inf
from pathlib import Path

from parsemine.corpus import batches
from parsemine.corpus.batches import Batch, Batches
from parsemine.errors import Problem, Unavailable
from parsemine.formats.columnar.known import Listing
from parsemine.formats.decoding.sources import Source, Upload, unpack
from parsemine.schemas.formats import ReadOptions

_LARGE_BYTES, _COLUMNS_FROM = 8 << 20, 1 << 20
_PIPE_BYTES = 1 << 20  # a whole batch, so that neither process waits for the other to take it
# Each batch needs the same large arrays, and getting their pages anew would take an eighth of the time.
_MALLOC = {
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
}


def read(
    upload: Upload,
    options: ReadOptions,
    allow_empty: bool,
    listings: Iterable[Listing] = (),
    gold: Source | None = None,
    fetch_known_lines: Callable[[], Path | None] = lambda: None,
) -> Batches:
    """Yield the batches, then the report.

    `listings` are the sentences that records may name by id, and `gold` an earlier run's gold trees.
    """
    plain = unpack(upload.sources, upload.folder, options.compression) + ([gold] if gold else [])
    job = Upload(plain, b"", upload.folder), options, allow_empty
    is_large = sum(source.path.stat().st_size for source in plain) > _LARGE_BYTES
    if is_large:
        return _from_process(job, listings, fetch_known_lines)
    return batches.made(*job, listings, inf)


def _from_process(
    job: tuple[Upload, ReadOptions, bool],
    listings: Iterable[Listing],
    fetch_known_lines: Callable[[], Path | None],
) -> Batches:
    command = [sys.executable, "-P", "-c", f"import {__name__} as reader; reader.serve()"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=_MALLOC | dict(os.environ)
    ) as reader:
        assert reader.stdin and reader.stdout
        for pipe in reader.stdin, reader.stdout:
            with suppress(AttributeError, OSError):  # only Linux has the setting
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        try:
            reader.stdin.writelines(
                map(pickle.dumps, chain([job, fetch_known_lines()], listings, [None]))
            )
            reader.stdin.close()
            while isinstance(item := pickle.load(reader.stdout), Batch):
                yield item
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise Unavailable(
                "the process that read the upload died, and nothing was stored"
            ) from None
        finally:
            reader.kill()
    if isinstance(item, Exception):
        raise item
    yield item


class _WithoutPandas:
    """pyarrow imports pandas wherever that is installed, which takes a second and serves nothing here."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def serve() -> None:
    sys.meta_path.insert(0, _WithoutPandas())
    gc.set_threshold(200_000)  # a batch makes many lists and no cycles
    with os.fdopen(sys.stdout.fileno(), "wb", closefd=False) as pipe:
        try:
            upload, options, allow_empty = pickle.load(sys.stdin.buffer)
            known_lines = pickle.load(sys.stdin.buffer)
            listings = iter(partial(pickle.load, sys.stdin.buffer), None)
            for item in batches.made(
                upload, options, allow_empty, listings, _COLUMNS_FROM, known_lines
            ):
                pipe.write(pickle.dumps(item, pickle.HIGHEST_PROTOCOL))
                pipe.flush()
        except (Problem, OSError) as error:
            pipe.write(pickle.dumps(error))
