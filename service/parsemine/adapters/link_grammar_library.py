"""Link Grammar's own library (Debian's liblink-grammar5), in a process for each core."""

import ctypes
import ctypes.util
import multiprocessing
import os
import re
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from itertools import islice
from threading import Thread
from typing import TypeVar

from parsemine.errors import Invalid, Unavailable

T = TypeVar("T")
R = TypeVar("R")
Pointer = ctypes.c_void_p
_OPTIONS = {
    "verbosity": 0,
    "max_null_count": 0,
    "spell_guess": 0,
    "linkage_limit": 1000,
    "max_parse_time": 5,
}
_AT_ONCE = 5000
_OLDEST = 5, 11  # before it a cost is a double, and read as a float it would be nonsense


def require() -> None:
    if (name := ctypes.util.find_library("link-grammar")) is None:
        raise Unavailable("Link Grammar's library is missing; install the package link-grammar")
    version = ctypes.CDLL(name).linkgrammar_get_version
    version.restype = ctypes.c_char_p
    found = version().decode(errors="replace")
    if tuple(map(int, re.findall(r"\d+", found)[:2])) < _OLDEST:
        raise Unavailable(f"this takes Link Grammar 5.11 or later, and {found} is installed")


def in_processes(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    pool = ProcessPoolExecutor(
        os.cpu_count(), multiprocessing.get_context("spawn"), _end_with_parent
    )
    left = iter(items)
    try:
        while some := list(islice(left, _AT_ONCE)):
            yield from pool.map(function, some, chunksize=16)
    except BrokenProcessPool:
        raise Unavailable("Link Grammar crashed") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _end_with_parent() -> None:
    """A pool's processes would wait for ever for a command that was killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    Thread(target=watch, daemon=True).start()


@cache
def load(folder: str) -> tuple[ctypes.CDLL, Pointer, Pointer]:
    """The library, a dictionary and the options. Only for the processes of `in_processes`."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # the library chatters on both
    os.dup2(1, 2)
    library = ctypes.CDLL(ctypes.util.find_library("link-grammar"))
    for name in (
        "dictionary_create_lang",
        "parse_options_create",
        "sentence_create",
        "linkage_create",
    ):
        getattr(library, name).restype = Pointer
    library.linkage_get_word.restype = library.linkage_get_link_label.restype = ctypes.c_char_p
    library.parse_options_timer_expired.restype = ctypes.c_bool
    library.sentence_disjunct_cost.restype = ctypes.c_float
    dictionary = library.dictionary_create_lang(os.fsencode(folder))
    if not dictionary:
        raise Invalid("Link Grammar cannot load the dictionary; try `link-parser DIR` to see why")
    options = Pointer(library.parse_options_create())
    for name, value in _OPTIONS.items():
        getattr(library, f"parse_options_set_{name}")(options, value)
    return library, Pointer(dictionary), options
