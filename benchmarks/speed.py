"""`make bench`: the product's time, disk and memory at the paper's size, beside the yardstick U."""

import argparse
import contextlib
import tempfile
import threading
import time
from pathlib import Path

import psutil

from benchmarks import corpus, serving
from benchmarks.yardstick import Corpus
from tests.support.external import External
from tests.support.service import Service, processes_of

PARTS = ("next", "accuracy", "serving", "bigrams", "expansion", "tenfold")


class Memory(threading.Thread):
    """The highest resident size that any one Python process of the service has reached."""

    def __init__(self, home):
        super().__init__(daemon=True)
        self.home, self.peak, self.postgres = home, 0, 0
        self.start()

    def run(self):
        while True:
            self.sample()
            time.sleep(3)

    def sample(self):
        for process in processes_of(self.home):
            with contextlib.suppress(OSError, psutil.Error, KeyError):
                lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
                status = {
                    key: value.split() for key, _, value in (line.partition(":") for line in lines)
                }
                if process.name().startswith(("python", "parsemine")):
                    self.peak = max(self.peak, int(status["VmHWM"][0]) >> 10)
                elif process.name() == "postgres":
                    self.postgres = max(self.postgres, int(status["RssAnon"][0]) >> 10)

    def report(self):
        self.sample()
        print(
            f"peak memory: {self.peak} MB in one Python process, {self.postgres} MB private in one backend"
        )


def finished(team, path):
    while (found := team.get(path))["status"] not in ("done", "failed"):
        time.sleep(0.2)
    assert found["status"] == "done", found
    return found


def file_to_suspects(team, path, u, title, **settings):
    began = time.perf_counter()
    with path.open("rb") as body:
        run = team.upload(body, **settings)
    uploaded = time.perf_counter()
    run = finished(team, f"/runs/{run['id']}")
    team.get(f"/runs/{run['id']}/suspects")
    stages = {"upload": uploaded - began, **run["analysis"]["job"]["progress"]["seconds"]}
    if comparison := run["baseline"]["comparison"]:
        spent = finished(team, f"/comparisons/{comparison}")["job"]["progress"]["seconds"]
        stages["comparison"], stages["its findings"] = sum(spent.values()), spent["findings"]
    total, summary = time.perf_counter() - began, run["analysis"]["summary"]
    step = stages["iterating"] / summary["iterations"]
    print(f"{title}: {total:.1f} s = {total / u:.1f} U")
    print(
        f"  {summary['forms']:,} forms, {summary['occurrences']:,} occurrences, {run['failed']:,} failed"
    )
    print(f"  {summary['iterations']} iterations of {step:.2f} s = U/{u / step:.1f}")
    shares = (
        f"{name} {stages[name] / u:.2f} U"
        for name in ("findings", "its findings")
        if name in stages
    )
    print(f"  {', '.join(shares)}")
    print(
        "  " + ", ".join(f"{stage} {seconds:.1f}" for stage, seconds in stages.items()), flush=True
    )
    return run, total


def disk(service):
    while service.work_schemas():
        time.sleep(0.2)
    time.sleep(3)  # a dropped schema's files go a little after its name
    return service.sql("SELECT pg_database_size(current_database())")[0][0] / 2**20


def measure(service, folder, parts, first):
    if first is None:
        corpus.write(first := folder / "build-1.jsonl")
    reference = Corpus(first)
    u = reference.measure_u(service.database_url)
    print(f"{service.sql('SELECT version()')[0][0][:16]}; U = {u:.2f} s", flush=True)
    memory, team = Memory(service.home), service.team()
    team.http.timeout = None
    if "serving" in parts:
        serving.fill(team, folder)

    empty = disk(service)
    run, seconds = file_to_suspects(team, first, u, "file to suspects")
    one = disk(service)
    if "next" in parts:
        corpus.write(second := folder / "build-2.jsonl", build=2)
        file_to_suspects(team, second, u, "next build, compared", version="2")
        more = disk(service) - one
        print(f"  disk: {one - empty:.0f} MB, then {more:.0f} MB = {more / (one - empty):.0%} more")
    if "accuracy" in parts:
        best = team.get(f"/runs/{run['id']}/suspects", limit=1000)["items"]
        print(f"top 1,000 from the plain fix-point: {reference.distance_from_limit(best):.3%}")
    del reference
    if "serving" in parts:
        serving.measure(team, run)
    for part, settings in ("bigrams", {"max_n": 2}), ("expansion", {"expand": True}):
        if part in parts:
            other = service.team()  # which has none of the sentences yet
            file_to_suspects(other, first, u, f"with {part}", **settings)
    memory.report()
    if "tenfold" in parts:
        corpus.write(first := folder / "tenfold.jsonl", scale=10)
        other = service.team()
        other.http.timeout = None
        print(
            f"  {file_to_suspects(other, first, u, 'ten times the corpus')[1] / seconds:.1f} times as long"
        )
        memory.report()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=PARTS[:-1], help=f"of {', '.join(PARTS)}; or none"
    )
    parser.add_argument(
        "--debian", action="store_true", help="on Debian's PostgreSQL 15, as installed"
    )
    parser.add_argument("--corpus", type=Path, help="JSON Lines to use in place of the first build")
    arguments = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="parsemine-bench-")))
        settings = stack.enter_context(External()).settings("bench") if arguments.debian else {}
        service = stack.enter_context(
            Service(folder / "home", requests_per_minute=10**6, **settings)
        )
        measure(service, folder, arguments.parts, arguments.corpus)


if __name__ == "__main__":
    main()
