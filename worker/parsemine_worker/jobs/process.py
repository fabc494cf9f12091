"""Sets a worker's process up for passing many arrays between threads."""

import ctypes
import gc
import sys
from contextlib import suppress

import psutil

# glibc's mallopt: the number of heaps, the size from which a block is the system's, and the slack kept.
_MALLOC = {-8: 1, -3: 4 << 20, -1: 32 << 20}


def tune() -> None:
    # A thread that only passes data to and from PostgreSQL must not wait 5 ms for each turn.
    sys.setswitchinterval(0.0005)
    gc.freeze()
    gc.set_threshold(50_000)  # jobs make many tuples, and hardly a cycle
    gc.enable()
    # Left alone, glibc gives each thread a heap and keeps what arrays of up to 32 MB have freed.
    with suppress(AttributeError):
        for setting, value in _MALLOC.items():
            ctypes.CDLL(None).mallopt(setting, value)


def release_memory() -> None:
    """Give the holes in the heap back to the system, after a step that has left many."""
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


def own_kibibytes() -> int:
    """The resident memory that a new process would save, which leaves out the libraries' files."""
    memory = psutil.Process().memory_info()
    return int(memory.rss - getattr(memory, "shared", 0)) >> 10
