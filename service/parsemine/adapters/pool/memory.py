"""How much memory a parser's processes may have, and how much they have."""

from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import psutil

from parsemine.adapters.pool.guard import in_sessions

_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"
_LEAST = 1 << 30


def default_limit(jobs: int) -> int:
    """The processes share half of the machine, but each may have a gibibyte."""
    sizes = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(path).read_text()))
    return max(min(sizes) // 2 // jobs, _LEAST)


def resident(sessions: Collection[int]) -> Counter[int]:
    """The bytes of each session: a process, with all that it started."""
    sizes: Counter[int] = Counter()
    for pid, session in in_sessions(sessions):
        with suppress(psutil.Error):
            sizes[session] += psutil.Process(pid).memory_info().rss
    return sizes
