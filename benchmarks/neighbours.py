"""What one team can do to another: `python -m benchmarks.neighbours [hogs] [growth]`."""

import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from threading import Event

from benchmarks import serving
from tests.support import french, hogs
from tests.support.service import ROOT, Service, eventually, jsonl

_SECONDS = 30
_EXAMPLE = (ROOT / "examples" / "build-2.jsonl.gz").read_bytes()


def _post(team, path, body, **query):
    return team.request("POST", f"{team.parser()}/{path}", params=query, content=body)


def _hog(team, stop):
    """Everything at once, and again for as long as the service takes it."""
    run = {"corpus": "c", "version": "1", "baseline": "none"}
    with ExitStack() as stack:
        for _ in range(24):
            stack.enter_context(hogs.stalled_upload(team))
        text = _post(team, "texts", hogs.coordination(2001).encode()).json()
        for _ in range(4):
            _post(team, "runs", hogs.TEN_LINES, **run, iterations=10_000)
        team.request("POST", f"/jobs/{text['job']['id']}/cancel")
        team.delete(f"/texts/{text['id']}")
        while not stop.wait(1):
            _post(team, "runs", hogs.alternatives(20, 40), **run, unit="lemma", max_n=5)
            _post(team, "runs", hogs.long_sentence(10_000), **run, max_n=5)
            _post(team, "texts", hogs.coordination(2001).encode())


def _small_runs(team, stop):
    """Each until its suspects and its comparison are there."""
    seconds = []
    while not stop.wait(1):
        began = time.perf_counter()
        run = team.mine(jsonl([f"a b{len(seconds)}"], ["a"]), parser="small")
        if comparison := run["baseline"]["comparison"]:
            team.wait(f"/comparisons/{comparison}")
        seconds.append(time.perf_counter() - began)
    return seconds


def beside_hogs(service):
    hog, team = service.team(), service.team()
    hog.limit(max_stored_bytes=50_000_000)
    hog.put(f"{hog.parser()}/lexicon", content=french.LEXICON)
    reads = list(serving.requests(team, team.mine(_EXAMPLE, parser="history")).values())
    for name, seconds in ("alone", _SECONDS / 3), ("beside the other team", _SECONDS):
        stop = Event()
        with ThreadPoolExecutor(2) as pool:
            hogging = pool.submit(_hog, hog, stop) if name != "alone" else None
            small = pool.submit(_small_runs, team, stop)
            try:
                times = serving.timed(team, reads, seconds)
            finally:
                stop.set()
        if hogging:
            hogging.result()
        runs = small.result()
        print(
            f"{name}: {len(times):,} reads, p95 {serving.p95(times):.0f} ms, slowest"
            f" {1000 * max(times):.0f} ms; {len(runs)} small runs, median"
            f" {statistics.median(runs):.1f} s, slowest {max(runs):.1f} s"
        )
    print("the other team's jobs:", service.sql(_CENSUS, hog.name))
    began = time.perf_counter()
    hog.delete(hog.parser())
    eventually(lambda: not service.work_schemas())
    print(f"its work is gone {time.perf_counter() - began:.1f} s after it is deleted")


_CENSUS = """SELECT status, count(*) FROM jobs
WHERE team_id = (SELECT id FROM teams WHERE name = %s) GROUP BY 1 ORDER BY 1"""


def growth(service):
    """The time of a job on one sentence of 10,000 words, over that on one of 1,000."""
    team = service.team()
    team.put(f"{team.parser()}/lexicon", content=french.LEXICON)

    def mining(body, **settings):
        return team.upload(body, baseline="none", iterations=10, **settings)["analysis"]["job"]

    def checking(trees):
        return _post(team, "texts", trees.encode()).json()["job"]

    def one_word(words):
        return jsonl(["a " * words], ["a"])

    def wrong(words):
        return hogs.coordination(words).replace("\tle\t", "\tles\t")

    for name, start in {
        "max_n=5": lambda n: mining(hogs.long_sentence(n), max_n=5),
        "max_n=5, one word repeated": lambda n: mining(one_word(n), max_n=5),
        "max_n=5, two lemmas each": lambda n: mining(
            hogs.alternatives(n, 2), unit="lemma", max_n=5
        ),
        "expansion": lambda n: mining(hogs.long_sentence(n), expand=True),
        "agreement, coordinated nouns": lambda n: checking(hogs.coordination(n)),
        "agreement, each with an error": lambda n: checking(wrong(n)),
        "agreement, coordinated verbs": lambda n: checking(hogs.coordinated_verbs(n)),
    }.items():
        _, short, long = (_seconds(team, start(words)) for words in (10, 1000, 10_000))
        print(f"{name}: {short:.2f} s, {long:.2f} s, ratio {long / short:.1f}", flush=True)


def _seconds(team, job):
    job = team.wait(f"/jobs/{job['id']}")
    began, ended = (datetime.fromisoformat(job[name]) for name in ("started_at", "finished_at"))
    return (ended - began).total_seconds()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as running:
        for part in sys.argv[1:] or ("hogs", "growth"):
            {"hogs": beside_hogs, "growth": growth}[part](running)
