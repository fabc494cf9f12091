"""What a huge parse costs, and ten times that: `python -m benchmarks.large_parses`.

Each input is one sentence in two builds. The time runs from the second upload until the report, the pages
and the command that show the sentence have answered. The memory is the highest peak of a process.
"""

import tempfile
import time
from pathlib import Path

import psutil

from tests.support.service import Service, jsonl

_SHORT = [{"text": f"a b{number}", "status": "parsed"} for number in range(20)]


def changed_rules(count, build):
    """Each rule has another name in each build, and none has a place."""
    return {"tokens": ["a", "b"], "rules": [f"{build}{number}" for number in range(count)]}


def changed_tree(count, build):
    """It branches to the right, as deep as it is long, and its lowest rule differs."""
    opening = "".join(f"(S (N w{number}) " for number in range(count - 2))
    return {"tree": f"{opening}({build} (N y) (N z)){')' * (count - 2)}"}


def broken_tree(count, build):
    tokens = [*(f"w{number}" for number in range(count - 2)), "y", "z"]
    failure = {"tokens": tokens, "status": "failed", "error_at": count - 1}
    return changed_tree(count, build) if build == "old" else failure


def _peak_mebibytes(service):
    def peak(process):
        status = Path(f"/proc/{process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) >> 10 if "VmHWM:" in status else 0

    return max(map(peak, psutil.Process(service.process.pid).children(recursive=True)))


def measure(make, count, copies):
    with (
        tempfile.TemporaryDirectory(prefix="parsemine-bench-") as folder,
        Service(Path(folder, "home"), max_tokens=30_000) as service,
    ):
        team = service.team()
        for build in "old", "new":
            large = [
                {"id": f"large{n}", "status": "parsed", **make(count - n, build)}
                for n in range(copies)
            ]
            began = time.monotonic()
            run = team.mine(jsonl(records=large + _SHORT), version=build)
        comparison = f"/comparisons/{run['baseline']['comparison']}"
        team.wait(comparison)
        compared = time.monotonic()
        report = team.request(
            "GET", f"/runs/{run['id']}/gate/report", 200, params={"format": "html"}
        )
        change = "regression" if make is broken_tree else "changed-analysis"
        for page in f"{comparison}/findings?change={change}", f"/runs/{run['id']}/sentences/1":
            team.http.get(service.url + page).raise_for_status()
        team.cli("findings", "show", run["id"], "1", "--change", change)
        print(
            f"{make.__name__}, {copies} of {count:,}: compared in {compared - began:.1f} s, shown in"
            f" {time.monotonic() - compared:.1f} s; {_peak_mebibytes(service)} MiB;"
            f" a report of {len(report.content) >> 10:,} KiB",
            flush=True,
        )


def main():
    for count in 2000, 20_000:
        measure(changed_rules, count, 1)
    for make in changed_tree, broken_tree:
        # A sentence may have 30,000 tokens at most, so the last input is made of two.
        for count, copies in (4000, 1), (20_000, 2):
            measure(make, count, copies)


if __name__ == "__main__":
    main()
