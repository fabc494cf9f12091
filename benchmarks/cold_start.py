"""`python -m benchmarks.cold_start`: `mine --baseline` on a small suite, with no service running."""

import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from tests.support.service import DATA, command, environment

_RUNS = 3


def seconds(*arguments, home):
    began = time.perf_counter()
    command(*arguments, env=environment(home=home))
    return time.perf_counter() - began


def measure(kind):
    new, old = (DATA / "tsdb" / f"erg-cb-{year}{kind}" for year in (2025, 2023))
    times = defaultdict(list)
    for _ in range(_RUNS):
        with tempfile.TemporaryDirectory(prefix="parsemine-bench-") as folder:
            home = Path(folder, "home")
            for name in "mine, in a new home", "mine":
                # Under a parser of its own, so that no results are copied.
                times[name].append(
                    seconds("mine", new, "--baseline", old, "--parser", name, home=home)
                )
            times["check"].append(seconds("check", new, home=home))
    check = statistics.median(times["check"])
    for name, values in times.items():
        median = statistics.median(values)
        print(f"{new.name}, {name}: {median:.2f} s, {median / check:.1f} times check", flush=True)


if __name__ == "__main__":
    measure("")
    measure("-derivations")
