"""What a long history costs: `python -m benchmarks.history [builds|faults]...`.

Each figure is the median of three rounds, and a round's figure is the median of several requests. The
things that are compared are asked for by turns.
"""

import hashlib
import random
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from pathlib import Path

from benchmarks.daily import RUNS, report, seconds
from tests.support.service import Service, eventually, jsonl

_SHORT, _LONG = 60, 1000
_LISTED_ANCESTORS = 100  # as the client lists them
_FAULTS, _FAULTS_A_BUILD = 1400, 28
_REQUESTS = 9
_GATE = {"max_newly_failing": 0}


def commit(number):
    return hashlib.sha1(str(number).encode()).hexdigest()


class Series:
    """One parser's builds of the base branch, each with its commit, its time and its ancestors."""

    def __init__(self, service):
        self.service, self.team, self.builds = service, service.team(), 0

    def upload(self, body):
        self.builds += 1
        earlier = range(self.builds - 1, max(self.builds - 1 - _LISTED_ANCESTORS, 0), -1)
        return self.team.upload(
            body,
            version=self.builds,
            branch="main",
            commit=commit(self.builds),
            committed_at=(
                datetime(2020, 1, 1, tzinfo=UTC) + timedelta(days=self.builds)
            ).isoformat(),
            ancestors=[commit(number)[:12] for number in earlier],
            iterations=1,
        )

    def next_results(self):
        """Of 100 sentences, those with one word fail. Every fifth build changes the word."""
        broken = random.Random(self.builds // 5).randrange(10)
        texts = [f"the w{number % 10} s{number // 10}" for number in range(100)]
        failed = [text for text in texts if f"w{broken}" in text]
        return jsonl(failed, [text for text in texts if text not in failed])

    def fill(self, builds):
        while self.builds < builds:
            self.upload(self.next_results())
            if self.builds % 20 == 0:
                self.settle()
        self.settle()
        self.service.sql("VACUUM ANALYZE")

    def settle(self):
        eventually(lambda: not self.service.sql("SELECT FROM jobs WHERE finished_at IS NULL"), 600)

    def page(self, path=""):
        address = f"{self.service.url}{self.team.parser()}{path}"
        assert self.team.http.get(address).status_code == 200

    def time_a_build(self, times):
        times["the parser's page"].append(seconds(self.page))
        body, began = self.next_results(), time.perf_counter()
        gate = f"/runs/{self.upload(body)['id']}/gate"
        times["an upload"].append(time.perf_counter() - began)
        while self.team.get(gate, **_GATE)["status"] == "waiting":
            time.sleep(0.02)
        times["from the upload to the gate's verdict"].append(time.perf_counter() - began)
        self.settle()
        times["the gate"].append(seconds(self.team.get, gate, **_GATE))
        how = {"expect": 200, "params": _GATE}
        times["the gate's report"].append(
            seconds(self.team.request, "GET", f"{gate}/report", **how)
        )


def many_builds(folder):
    """Each history has a service and a database to itself."""
    with (
        Service(folder / "short", requests_per_minute=10**6) as one,
        Service(folder / "long", requests_per_minute=10**6) as other,
    ):
        histories = {f"{_SHORT} builds": Series(one), f"{_LONG:,} builds": Series(other)}
        for series, builds in zip(histories.values(), (_SHORT, _LONG), strict=True):
            series.fill(builds)
            series.time_a_build(defaultdict(list))
        medians = defaultdict(lambda: defaultdict(list))
        for _ in range(RUNS):
            times = {name: defaultdict(list) for name in histories}
            for _ in range(_REQUESTS):
                for name, series in histories.items():
                    series.time_a_build(times[name])
            for name, by_request in times.items():
                for request, values in by_request.items():
                    medians[request][name].append(statistics.median(values))
        for request, by_history in medians.items():
            print(request)
            report(by_history, f"{_SHORT} builds")


def many_faults(folder):
    """Each build breaks some more words, each in six sentences, and none is ever mended."""
    with Service(folder / "faults", requests_per_minute=10**6) as service:
        series = Series(service)
        texts = [f"s{(word + n) % 50} w{word}" for word in range(_FAULTS + 100) for n in range(6)]
        for build in range(_SHORT):
            failing = 6 * min(build * _FAULTS_A_BUILD, _FAULTS)
            series.upload(jsonl(texts[:failing], texts[failing:]))
        series.fill(0)
        listed = f"{series.team.parser()}/faults"
        print(f"{series.team.get(listed, state='open')['total']:,} open faults")
        requests = {
            "the list's page": lambda: series.page("/faults"),
            "the list from the API": lambda: series.team.get(listed),
            "the parser's page": series.page,
        }
        medians = defaultdict(list)
        for _ in range(RUNS):
            times = [[seconds(request) for request in requests.values()] for _ in range(_REQUESTS)]
            for name, values in zip(requests, zip(*times, strict=True), strict=True):
                medians[name].append(statistics.median(values))
        report(medians, "the list's page")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("builds", "faults"):
        with tempfile.TemporaryDirectory(prefix="parsemine-bench-") as scratch:
            {"builds": many_builds, "faults": many_faults}[part](Path(scratch))
