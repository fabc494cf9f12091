"""`make bench`: the product's time, disk and memory at the paper's size, beside the yardstick U."""

import argparse
import contextlib
import os
import tempfile
import time
from itertools import count
from pathlib import Path

import psycopg

from benchmarks import corpus, parses, serving
from benchmarks.measuring import Bench, Memory, finished
from benchmarks.yardstick import Corpus, Yardstick
from parsemine.embedded.home import Home
from tests.support.external import External
from tests.support.service import Service, Team, jsonl

_AFTER_FIRST = ("gates", "accuracy", "serving", "parses", "trees", "profile", "work")
PARTS = ("first", *_AFTER_FIRST, "bigrams", "expansion")
ONLY_IF_NAMED = ("fivefold", "tenfold")


class Files:
    """The corpora, each made when it is first needed."""

    def __init__(self, folder, first, builds_with_parses=None):
        self.folder, self._builds_with_parses = folder, builds_with_parses
        self.first, self.has_given_parses = first or self.bare(), bool(builds_with_parses)

    def _made(self, name, write):
        if not (path := self.folder / name).exists():
            write(draft := self.folder / "draft")
            draft.rename(path)
        return path

    def bare(self, **kind):
        name = f"corpus{''.join(f'-{name}-{value}' for name, value in kind.items())}.jsonl"
        return self._made(name, lambda path: corpus.write(path, **kind))

    def with_parses(self, *, as_trees=False, **kind):
        """A build, and the next."""
        if self._builds_with_parses and not (as_trees or kind):
            return self._builds_with_parses
        bare = self.bare(**kind) if kind else self.first
        name = f"{bare.stem}-{'trees' if as_trees else 'parses'}"
        first = self._made(f"{name}-1.jsonl", lambda path: parses.write(path, bare, as_trees))
        return first, self._made(f"{name}-2.jsonl", lambda path: parses.write_next(path, first))

    def profiles(self):
        """A profile, and the next, in which a hundredth of the items newly fail."""
        bare = self.bare(scale=0.1)
        return (
            self._made("profile.tar", lambda path: parses.write_profile(path, bare)),
            self._made("profile-2.tar", lambda path: parses.write_profile(path, bare, 100)),
        )


def bare_gates(bench, files, team, run):
    whole, alone = (files.bare(build=2, verdicts_alone=flag) for flag in (False, True))
    found = bench.to_gate("gate, whole file", team, whole, baseline=run["id"])
    names = {"baseline": run["id"], "sentences_from": run["id"]}
    assert bench.to_gate("gate, verdicts alone", team, alone, until_ranked=False, **names) == found


def two_builds(bench, kind, first, second):
    """Returns what the second broke."""
    bench.to_suspects(f"first build, {kind}", team := bench.team(), first)
    _, findings, _ = bench.to_gate(f"gate, {kind}", team, second, until_ranked=False)
    print("  broke:", [(finding["label"], finding["explains"]) for finding in findings["items"]])
    return findings


def with_work_database(bench, files, start_service):
    with start_service(work_database_url="embedded") as service:
        bench.service, usual = service, bench.service
        bench.to_suspects("first build, with a work database", bench.team(), files.first)
        bench.service = usual


def with_other_release(bench, files, start_service):
    """The bare first build again, by the code of another checkout."""
    code = os.pathsep.join(str(bench.other_release / name) for name in ("service", "worker"))
    with start_service(variables={"PYTHONPATH": code}) as service:
        token = Home(service.home).token.read_text().strip()
        team = Team(service, None, token)
        team.name, team.http.timeout = team.get("/me")["team"], None
        version = service.cli("--version").stdout.strip()
        team.mine(jsonl(["a b"], ["a"]), parser="warming")
        began = time.perf_counter()
        with files.first.open("rb") as body:
            run = team.upload(body)
        finished(team, f"/runs/{run['id']}")
        team.get(f"/runs/{run['id']}/suspects")
        bench.record(f"file to suspects, by {version}", time.perf_counter() - began)


def beside_b(bench, files, parts, start_service):
    bench.b = bench.figures["file to suspects, s"][-1]
    if bench.other_release:
        with_other_release(bench, files, start_service)
    broken = []
    if "parses" in parts:
        broken.append(two_builds(bench, "with parses", *files.with_parses()))
    if "trees" in parts:
        broken.append(two_builds(bench, "with trees", *files.with_parses(as_trees=True)))
    assert files.has_given_parses or all(findings == broken[0] for findings in broken)
    if "profile" in parts:
        (first, second), team = files.profiles(), bench.team()
        bench.to_suspects("a profile of a tenth the size", team, first)
        bench.to_suspects("the next profile", team, second, version="2")
    if "work" in parts:
        with_work_database(bench, files, start_service)
    bench.b = None


def one_round(bench, files, parts, start_service):
    bench.u = bench.yardstick.measure()
    if {"first", *_AFTER_FIRST} & set(parts):
        run = bench.to_suspects("file to suspects", team := bench.team(), files.first)
        if "gates" in parts:
            bare_gates(bench, files, team, run)
        beside_b(bench, files, parts, start_service)
    if "serving" in parts:
        serving.fill(team, files.folder)
        bench.settle()
        for name, value in serving.measure(team, run).items():
            bench.note(name, value)
    if "accuracy" in parts and "accuracy" not in str(bench.figures):
        best = team.get(f"/runs/{run['id']}/suspects", limit=1000)["items"]
        bench.note(
            "accuracy of the top 1,000, %", 100 * Corpus(files.first).distance_from_limit(best)
        )
    for part, settings in ("bigrams", {"max_n": 2}), ("expansion", {"expand": True}):
        if part in parts:
            bench.u = bench.yardstick.measure()
            bench.to_suspects(f"with {part}", bench.team(), files.first, **settings)


def larger(bench, files, part):
    paths = files.with_parses(scale=5) if part == "fivefold" else [files.bare(scale=10)]
    bench.u = bench.yardstick.measure()
    if part == "fivefold":
        two_builds(bench, "five times the corpus with parses", *paths)
    else:
        bench.to_suspects("ten times the corpus", bench.team(), *paths)


def measure(start_service, files, parts, runs, other_release):
    with (
        start_service() as service,
        psycopg.connect(service.database_url, autocommit=True) as connection,
    ):
        print(service.sql("SELECT version()")[0][0][:16])
        bench, memory = (
            Bench(service, Yardstick(connection, Corpus(files.first)), other_release),
            Memory(service.home),
        )
        bench.team().mine(jsonl(["a b"], ["a"]))  # the worker has then imported its libraries
        for _ in range(runs if set(parts) & set(PARTS) else 0):
            one_round(bench, files, parts, start_service)
        bench.report()
        memory.report()
        for part in filter(parts.__contains__, ONLY_IF_NAMED):
            larger(bench, files, part)
            bench.report()
            memory.report()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=PARTS, help=f"of {', '.join(PARTS + ONLY_IF_NAMED)}"
    )
    parser.add_argument(
        "--debian", action="store_true", help="on Debian's PostgreSQL 15, as installed"
    )
    parser.add_argument("--corpus", type=Path, help="JSON Lines to use in place of the first build")
    parser.add_argument(
        "--parses", type=Path, nargs=2, help="two builds to use in place of those with parses"
    )
    parser.add_argument(
        "--against", type=Path, help="a checkout of another release, to time by turns with this one"
    )
    parser.add_argument("--runs", type=int, default=3, help="of each part but the larger corpora")
    parser.add_argument(
        "--folder", type=Path, help="keep the generated corpora here, for next time"
    )
    arguments = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="parsemine-bench-")))
        servers, numbers = arguments.debian and stack.enter_context(External()), count()

        def start_service(**settings):
            name = f"bench{(number := next(numbers))}"
            if servers:
                settings |= servers.settings(name, broker_database=number)
            return Service(folder / name, requests_per_minute=10**6, **settings)

        files = Files(arguments.folder or folder, arguments.corpus, arguments.parses)
        measure(start_service, files, arguments.parts, arguments.runs, arguments.against)


if __name__ == "__main__":
    main()
