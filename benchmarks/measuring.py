"""Times builds on a running service, and watches its memory and its database's processor time."""

import contextlib
import statistics
import threading
import time
from collections import defaultdict
from pathlib import Path

import psutil
import psycopg

from tests.support.service import processes_of, timeless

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


def database_seconds(service):
    """The processor time of all the processes that its main database has had."""
    with psycopg.connect(service.database_url) as connection:
        server = psutil.Process(connection.info.backend_pid).parent()
    seconds = sum(server.cpu_times()[:4])  # with the children that have ended
    for child in server.children():
        with contextlib.suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:2])
    return seconds


def busy_seconds():
    times = psutil.cpu_times()
    return times.user + times.system


class Bench:
    """Each time is set beside the mean of U just before it and just after it, on an idle service.

    While `b` is set, it is set beside that instead: the time of this round's bare first build.
    """

    def __init__(self, service, yardstick, other_release=None):
        self.other_release = other_release
        self.service, self.yardstick, self.b = service, yardstick, None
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
        """Returns the unit's name and its seconds."""
        self.settle()
        name, unit = "B", self.b
        if unit is None:
            before, self.u = self.u, self.yardstick.measure()
            name, unit = "U", (before + self.u) / 2
            self.note("U, s", unit)
        print(f"{title}: {seconds:.1f} s = {seconds / unit:.2f} {name} of {unit:.2f} s", flush=True)
        self.note(f"{title}, s", seconds)
        self.note(f"{title}, {name}", seconds / unit)
        return name, unit

    def megabytes(self, *tables):
        """Of these tables, or of all that the product keeps."""
        names = ", ".join(f"'{name}'" for name in tables) or "tablename"
        size = "sum(pg_total_relation_size(tablename::text))"
        wanted = f"schemaname = 'public' AND tablename IN ({names})"
        return float(self.service.sql(f"SELECT {size} FROM pg_tables WHERE {wanted}")[0][0]) / 1e6

    def to_suspects(self, title, team, path, **settings):
        everything, results = self.megabytes(), self.megabytes(*_RESULTS)
        database, busy, began = database_seconds(self.service), busy_seconds(), time.perf_counter()
        with path.open("rb") as body:
            run = team.upload(body, **settings)
        uploaded = time.perf_counter() - began
        run = finished(team, f"/runs/{run['id']}")
        team.get(f"/runs/{run['id']}/suspects")
        seconds = time.perf_counter() - began
        self.settle()
        time.sleep(0.5)  # a process that is just ending counts nowhere
        self.note(f"{title}, processor s in all", busy_seconds() - busy)
        self.note(
            f"{title}, processor s of the main database", database_seconds(self.service) - database
        )
        name, unit = self.record(title, seconds)
        job, summary = run["analysis"]["job"], run["analysis"]["summary"]
        step = job["progress"]["seconds"].get("iterating", 0) / summary["iterations"]
        print(
            f"  {summary['forms']:,} forms, {summary['occurrences']:,} occurrences, {run['failed']:,} failed"
        )
        print(
            f"  {summary['iterations']} iterations of {step:.2f} s; upload {uploaded:.1f}, {stages(job)}"
        )
        if name == "U":
            self.note(f"{title}, iterations in one U", unit / step)
        self.note(f"{title}, MB in all", self.megabytes() - everything)
        self.note(f"{title}, MB for the analysis", self.megabytes(*_RESULTS) - results)
        return run

    def to_gate(self, title, team, path, *, until_ranked=True, **build):
        """Until CI has the verdict and its summary. Returns what the comparison found."""
        stored, began = self.megabytes(), time.perf_counter()
        with path.open("rb") as body:
            run = team.upload(body, version="2", **build)
        uploaded = time.perf_counter() - began
        while (gate := team.get(f"/runs/{run['id']}/gate", **_GATE))["status"] == "waiting":
            time.sleep(0.1)
        team.request("GET", f"/runs/{run['id']}/gate/report", 200, params=_GATE)
        answered = time.perf_counter() - began
        comparison = f"/comparisons/{gate['baseline']['comparison']}"
        compared = finished(team, comparison)
        if until_ranked:
            finished(team, f"/runs/{run['id']}")
        else:
            team.request("POST", f"/runs/{run['id']}/cancel")
        ranked = time.perf_counter() - began
        name, unit = self.record(title, answered)
        print(f"  upload {uploaded:.1f}, {stages(compared['job'])}")
        if until_ranked:
            self.note(f"{title}, {name} until it is ranked too", ranked / unit)
            self.note(f"{title}, MB in all", self.megabytes() - stored)
        pages = (team.get(f"{comparison}/{name}") for name in ("findings", "forms"))
        return gate["checks"], *(page | {"items": timeless(page["items"])} for page in pages)

    def report(self):
        print("median, and each run:")
        for name, values in self.figures.items():
            each = " ".join(f"{value:.3g}" for value in values)
            print(f"  {name}: {statistics.median(values):.4g} ({each})", flush=True)
        self.figures.clear()
