"""`make bench`: the product's time, disk and memory at the paper's size, beside the yardstick U."""

import argparse
import contextlib
import statistics
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path

import psutil
import psycopg

from benchmarks import corpus, serving
from benchmarks.yardstick import Corpus, Yardstick
from tests.support.external import External
from tests.support.service import Service, processes_of, timeless

PARTS = ("first", "gates", "accuracy", "serving", "bigrams", "expansion", "tenfold")
_ROLES = "worker", "server", "reader"
_GATE = {"max_newly_failing": 0, "early": True}
_RESULTS = "suspects", "rare_forms", "expansions", "word_counts", "explanations", "findings"


class Memory(threading.Thread):
    """The highest resident size that any one Python process of the service has reached."""

    def __init__(self, home):
        super().__init__(daemon=True)
        self.home, self.peaks, self.postgres = home, defaultdict(int), 0
        self.start()

    def run(self):
        while True:
            self.sample()
            time.sleep(1)

    def sample(self):
        for process in processes_of(self.home):
            with contextlib.suppress(OSError, psutil.Error, KeyError):
                lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
                status = {
                    key: value.split() for key, _, value in (line.partition(":") for line in lines)
                }
                if process.name().startswith(("python", "parsemine")):
                    called = " ".join(process.cmdline())
                    role = next((each for each in _ROLES if each in called), "other")
                    self.peaks[role] = max(
                        self.peaks[role], int(status["VmHWM"][0]) * 1024 // 10**6
                    )
                elif process.name() == "postgres":
                    self.postgres = max(self.postgres, int(status["RssAnon"][0]) >> 10)

    def report(self):
        self.sample()
        print(
            f"peak MB in one Python process: {dict(self.peaks)}; private in one backend: {self.postgres}"
        )


def finished(team, path):
    while (found := team.get(path))["status"] not in ("done", "failed"):
        time.sleep(0.2)
    assert found["status"] == "done", found
    return found


def stages(job):
    return ", ".join(
        f"{name} {each:.1f}" for name, each in job["progress"]["seconds"].items() if each > 0.05
    )


def generated(folder, **kind):
    path = folder / f"corpus{''.join(f'-{name}-{value}' for name, value in kind.items())}.jsonl"
    if not path.exists():
        corpus.write(draft := folder / "draft", **kind)
        draft.rename(path)
    return path


class Bench:
    """Each time is set beside the mean of U just before it and just after it, on an idle service."""

    def __init__(self, service, folder, yardstick):
        self.service, self.folder, self.yardstick = service, folder, yardstick
        self.figures = defaultdict(list)
        self.u = yardstick.measure()

    def team(self):
        """A new one, which has none of the sentences yet."""
        team = self.service.team()
        team.http.timeout = None
        return team

    def settle(self):
        while (
            self.service.sql("SELECT FROM jobs WHERE finished_at IS NULL")
            or self.service.work_schemas()
        ):
            time.sleep(0.2)

    def note(self, name, value):
        self.figures[name].append(value)

    def record(self, title, seconds):
        self.settle()
        before, self.u = self.u, self.yardstick.measure()
        u = (before + self.u) / 2
        print(
            f"{title}: {seconds:.1f} s = {seconds / u:.2f} U (U: {before:.2f}, {self.u:.2f} s)",
            flush=True,
        )
        self.note(f"{title}, s", seconds)
        self.note(f"{title}, U", seconds / u)
        self.note("U, s", u)
        return u

    def megabytes(self, *tables):
        """Of these tables, or of all that the product keeps."""
        names = ", ".join(f"'{name}'" for name in tables) or "tablename"
        size = "sum(pg_total_relation_size(tablename::text))"
        wanted = f"schemaname = 'public' AND tablename IN ({names})"
        return float(self.service.sql(f"SELECT {size} FROM pg_tables WHERE {wanted}")[0][0]) / 1e6

    def to_suspects(self, title, team, path, **settings):
        everything, results, began = (
            self.megabytes(),
            self.megabytes(*_RESULTS),
            time.perf_counter(),
        )
        with path.open("rb") as body:
            run = team.upload(body, **settings)
        uploaded = time.perf_counter() - began
        run = finished(team, f"/runs/{run['id']}")
        team.get(f"/runs/{run['id']}/suspects")
        u = self.record(title, time.perf_counter() - began)
        job, summary = run["analysis"]["job"], run["analysis"]["summary"]
        step = job["progress"]["seconds"]["iterating"] / summary["iterations"]
        print(
            f"  {summary['forms']:,} forms, {summary['occurrences']:,} occurrences, {run['failed']:,} failed"
        )
        print(
            f"  {summary['iterations']} iterations of {step:.2f} s; upload {uploaded:.1f}, {stages(job)}"
        )
        self.note(f"{title}, iterations in one U", u / step)
        self.note(f"{title}, MB in all", self.megabytes() - everything)
        self.note(f"{title}, MB for the analysis", self.megabytes(*_RESULTS) - results)
        return run

    def to_gate(self, title, team, path, **build):
        """Until CI has the verdict and its summary. Returns what the comparison found."""
        stored, began = self.megabytes(), time.perf_counter()
        with path.open("rb") as body:
            run = team.upload(body, version="2", **build)
        uploaded = time.perf_counter() - began
        while (gate := team.get(f"/runs/{run['id']}/gate", **_GATE))["status"] == "waiting":
            time.sleep(0.1)
        team.request("GET", f"/runs/{run['id']}/gate/report", 200, params=_GATE)
        answered = time.perf_counter() - began
        finished(team, f"/runs/{run['id']}")
        ranked = time.perf_counter() - began
        u = self.record(title, answered)
        comparison = f"/comparisons/{gate['baseline']['comparison']}"
        print(
            f"  upload {uploaded:.1f}, {stages(team.get(comparison)['job'])}; ranked after {ranked:.1f}"
        )
        self.note(f"{title}, U until it is ranked too", ranked / u)
        self.note(f"{title}, MB in all", self.megabytes() - stored)
        pages = (team.get(f"{comparison}/{name}") for name in ("findings", "forms"))
        return gate["checks"], *(page | {"items": timeless(page["items"])} for page in pages)

    def round(self, parts, first):
        team = self.team()
        if {"first", "gates", "accuracy", "serving"} & set(parts):
            run = self.to_suspects("file to suspects", team, first)
        if "gates" in parts:
            files = [generated(self.folder, build=2, verdicts_alone=each) for each in (False, True)]
            whole = self.to_gate("gate, whole file", team, files[0], baseline=run["id"])
            names = {"baseline": run["id"], "sentences_from": run["id"]}
            assert self.to_gate("gate, verdicts alone", team, files[1], **names) == whole
        if "serving" in parts:
            serving.fill(team, self.folder)
            self.settle()
            for name, value in serving.measure(team, run).items():
                self.note(name, value)
        if "accuracy" in parts and "accuracy" not in str(self.figures):
            best = team.get(f"/runs/{run['id']}/suspects", limit=1000)["items"]
            self.note("accuracy of the top 1,000, %", 100 * Corpus(first).distance_from_limit(best))
        if {"serving", "accuracy"} & set(parts):
            self.u = self.yardstick.measure()
        for part, settings in ("bigrams", {"max_n": 2}), ("expansion", {"expand": True}):
            if part in parts:
                self.to_suspects(f"with {part}", self.team(), first, **settings)

    def report(self):
        print("median, and each run:")
        for name, values in self.figures.items():
            each = " ".join(f"{value:.3g}" for value in values)
            print(f"  {name}: {statistics.median(values):.4g} ({each})", flush=True)
        self.figures.clear()


def measure(service, folder, parts, runs, first):
    if first is None:
        first = generated(folder)
    print(service.sql("SELECT version()")[0][0][:16])
    with psycopg.connect(service.database_url, autocommit=True) as connection:
        bench, memory = (
            Bench(service, folder, Yardstick(connection, Corpus(first))),
            Memory(service.home),
        )
        for _ in range(runs):
            bench.round(parts, first)
        bench.report()
        memory.report()
        if "tenfold" in parts:
            path = generated(folder, scale=10)
            bench.u = bench.yardstick.measure()
            bench.to_suspects("ten times the corpus", bench.team(), path)
            bench.report()
            memory.report()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS[:-1], help=f"of {', '.join(PARTS)}")
    parser.add_argument(
        "--debian", action="store_true", help="on Debian's PostgreSQL 15, as installed"
    )
    parser.add_argument("--corpus", type=Path, help="JSON Lines to use in place of the first build")
    parser.add_argument("--runs", type=int, default=3, help="of each part but tenfold")
    parser.add_argument(
        "--folder", type=Path, help="keep the generated corpora here, for next time"
    )
    arguments = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="parsemine-bench-")))
        settings = stack.enter_context(External()).settings("bench") if arguments.debian else {}
        service = stack.enter_context(
            Service(folder / "home", requests_per_minute=10**6, **settings)
        )
        measure(
            service, arguments.folder or folder, arguments.parts, arguments.runs, arguments.corpus
        )


if __name__ == "__main__":
    main()
