"""Latency and throughput of reads, from the same machine and over loopback."""

import http.client
import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

from benchmarks import corpus
from tests.support.service import eventually, jsonl

_SECONDS = 6


def fill(team, folder):
    """A hundred runs of another parser, for trends and for the planner."""
    corpus.write(path := folder / "small.jsonl", scale=0.004)
    for version in range(100):
        run = team.upload(
            path.read_bytes(), parser="history", version=version, baseline="none", iterations=3
        )
        if version % 10 == 9:
            team.wait(f"/runs/{run['id']}")


def requests(team, run):
    path = f"/api/v1/runs/{run['id']}"
    forms = [each["form"] for each in team.get(f"/runs/{run['id']}/suspects", limit=1000)["items"]]
    trend = f"/api/v1{team.parser('history')}/trend"
    return {
        "suspect list": lambda: (
            f"{path}/suspects?ranking={random.choice(['balanced', 'certain', 'frequent'])}"
        ),
        "suspect detail": lambda: f"{path}/suspect?{urlencode({'form': random.choice(forms)})}",
        "20 sentences": lambda: (
            f"{path}/suspect/sentences?{urlencode({'form': random.choice(forms), 'limit': 20})}"
        ),
        "trend, 100 runs": lambda: random.choice(
            [trend, f"{trend}/forms?{urlencode({'form': random.choice(forms)})}"]
        ),
    }


def timed(team, makers, seconds):
    connection = http.client.HTTPConnection(team.service.url.removeprefix("http://"))
    times, end = [], time.perf_counter() + seconds
    while (began := time.perf_counter()) < end:
        connection.request(
            "GET", random.choice(makers)(), headers={"Authorization": f"Bearer {team.token}"}
        )
        response = connection.getresponse()
        assert response.read() and response.status == 200, response.status
        times.append(time.perf_counter() - began)
    connection.close()
    return times


def p95(times):
    return 1000 * statistics.quantiles(times, n=20)[-1]


def measure(team, run):
    makers = requests(team, run)
    figures = {
        f"{name}, p95 ms": p95(timed(team, [maker], _SECONDS / 3)) for name, maker in makers.items()
    }
    with ThreadPoolExecutor(4) as pool:
        each = pool.map(lambda _: timed(team, list(makers.values()), _SECONDS), range(4))
        times = [time for client in each for time in client]
    figures["a mix from 4 clients, requests/s"] = len(times) / _SECONDS
    figures["a mix from 4 clients, p95 ms"] = p95(times)

    analysis = team.post(f"/runs/{run['id']}/analyses", 202, json={"iterations": 5000})
    job = f"/jobs/{analysis['job']['id']}"
    eventually(lambda: team.get(job)["status"] == "running")
    times = timed(team, [makers["suspect list"]], _SECONDS)
    figures["suspect list while mining, p95 ms"] = p95(times)
    began = time.perf_counter()
    team.mine(jsonl(failed=["a b"], parsed=["a"]), parser="small")
    figures["a small run while mining, s"] = time.perf_counter() - began
    team.post(f"{job}/cancel")
    eventually(lambda: not team.service.work_schemas())
    return figures
