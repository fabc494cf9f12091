"""Keeps a job's arrays in a temporary file, so that its memory does not grow with the corpus."""

import os
import pickle
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from tempfile import TemporaryFile
from threading import Lock
from typing import Any

from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.process import release_memory


class Spool:
    """Lists of values by key, for any thread."""

    def __init__(self, descriptor: int, attempt: Attempt) -> None:
        self._descriptor, self._attempt = descriptor, attempt
        self._places: defaultdict[Hashable, array[int]] = defaultdict(partial(array, "q"))
        self._size = 0
        self._lock = Lock()

    def put(self, key: Hashable, value: object) -> None:
        data = memoryview(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
        with self._lock:
            offset, self._size = self._size, self._size + len(data)
            self._attempt.note_scratch(self, self._size)
        place = offset, len(data)
        while data:
            written = os.pwrite(self._descriptor, data, offset)
            data, offset = data[written:], offset + written
        with self._lock:
            self._places[key].extend(place)

    def __contains__(self, key: Hashable) -> bool:
        with self._lock:
            return key in self._places

    def all(self, key: Hashable) -> Iterator[Any]:
        places = iter(self._places.get(key, ()))
        for offset, size in zip(places, places, strict=True):
            yield pickle.loads(os.pread(self._descriptor, size, offset))

    def one(self, key: Hashable) -> Any:
        (value,) = self.all(key)
        return value

    def clear(self) -> None:
        """A key may hold the object that uses it, and with that its arrays."""
        self._places.clear()


@contextmanager
def spool(attempt: Attempt) -> Iterator[Spool]:
    """The file has no name, so a killed worker leaves nothing behind."""
    with TemporaryFile(prefix="parsemine-") as file:
        made = Spool(file.fileno(), attempt)
        try:
            yield made
        finally:
            made.clear()
            attempt.forget_scratch(made)
            release_memory()
