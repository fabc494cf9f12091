"""Kills parts of a service at random while builds arrive: `python -m benchmarks.soak [KILLS] [SEED]`.

Each build that was accepted must end with the results that it has on an undisturbed service.
One worker keeps its work tables in the main database, and one in a database of its own.
"""

import gzip
import json
import random
import signal
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from itertools import count
from threading import Event

import httpx
import psutil
import psycopg

from tests.support.external import External, free_port
from tests.support.service import PARSEMINE, ROOT, Team, command, environment, eventually, jsonl

_VARIANTS, _TEAMS = 4, 2
_KILLED = "web", "worker", "worker with a work database", "broker", "database", "work database"
_SCHEMAS = "SELECT FROM pg_namespace WHERE nspname ~ '^parsemine_'"
# The builds repeat, so the later ones would all be copied. With this, three in four are mined.
_FORGET_INPUTS = """UPDATE analyses SET input_digest = NULL
    WHERE input_digest IS NOT NULL AND run_id IN (SELECT id FROM runs WHERE version::int % 4 > 0)
    RETURNING id"""
_WORK = "SELECT DISTINCT kind FROM jobs WHERE status = 'running'"
_UNFINISHED = "SELECT kind, status, attempts, error FROM jobs WHERE finished_at IS NULL"


def _variants(rng):
    """Builds of the example's corpus, in each of which three more words fail."""
    text = gzip.decompress((ROOT / "examples" / "build-2.jsonl.gz").read_bytes())
    records = list(map(json.loads, text.splitlines()))
    words = Counter(word for each in records for word in each["tokens"])
    common = sorted(word for word, occurrences in words.items() if 20 <= occurrences <= 200)
    for _ in range(_VARIANTS):
        broken = set(rng.sample(common, 3))
        yield jsonl(
            records=[
                each
                if broken.isdisjoint(each["tokens"])
                else {"id": each["id"], "tokens": each["tokens"], "status": "failed"}
                for each in records
            ]
        )


class Installation:
    """The commands of deploy/, started again as a service manager would."""

    def __init__(self, servers, stack):
        self._servers, port = servers, free_port()
        self._work_server = stack.enter_context(External())
        self.work_url = self._work_server.settings("work")["database_url"]
        # A job that is killed three times running is given up by default, as it may be the cause.
        self.settings = servers.settings("soak") | {"lease_seconds": 3, "max_attempts": 20}
        self.env = environment(home=servers.folder / "home", **self.settings)
        self.url, self._clients = f"http://127.0.0.1:{port}", []
        self._log = stack.enter_context((servers.folder / "log").open("ab"))
        self._commands = {
            "web": ["serve", "--no-worker", "--port", str(port)],
            "worker": ["worker"],
            "worker with a work database": ["worker"],
            "scheduler": ["scheduler"],
        }
        command("db", "upgrade", env=self.env)
        self._running = {part: self._start(part) for part in self._commands}
        stack.callback(lambda: [self._kill_all(each.pid) for each in self._running.values()])

    def _start(self, part):
        arguments = [PARSEMINE, *self._commands[part]]
        own = {"PARSEMINE_WORK_DATABASE_URL": self.work_url} if "work database" in part else {}
        return subprocess.Popen(arguments, env=self.env | own, stdout=self._log, stderr=self._log)

    def revive(self):
        for part, process in self._running.items():
            if process.poll() is not None:
                self._running[part] = self._start(part)

    def team(self, name):
        command("team", "create", name, env=self.env)
        made = command("token", "create", "--team", name, "--role", "write", env=self.env)
        return Team(self, name, made.stdout.strip())

    def sql(self, text, url=None):
        with psycopg.connect(url or self.settings["database_url"]) as connection:
            return connection.execute(text).fetchall()

    def _kill_all(self, pid):
        family = psutil.Process(pid)
        for process in [family, *family.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)

    def kill(self, part):
        if part == "broker":
            self._servers.stop_redis()
            self._servers.start_redis()
        elif part in ("database", "work database"):
            server = self._servers if part == "database" else self._work_server
            server.stop_postgres()  # at once, so that it must recover as after a crash
            server.start_postgres()
        else:
            self._kill_all(self._running[part].pid)
            self._running[part].wait()
        self.revive()


def _patiently(send):
    while True:
        with suppress(httpx.TransportError):
            if (answer := send()).status_code not in (429, 503):
                return answer.raise_for_status().json()
        time.sleep(0.1)


def _builds(team, bodies, stop, sending, most=None):
    """Upload one build after another, as CI would: with a key, and again until it is accepted."""
    runs = []
    for number in range(most) if most else count():
        if stop.is_set():
            break
        request = {
            "params": {"corpus": "c", "version": number},
            "headers": {"Idempotency-Key": str(number)},
            "content": bodies[number % len(bodies)],
        }

        def send(request=request):
            sending.add(team)
            try:
                return team.request("POST", f"{team.parser()}/runs", **request)
            finally:
                sending.discard(team)

        runs.append(_patiently(send)["id"])
        gate = f"/runs/{runs[-1]}/gate?early=true"
        while _patiently(lambda gate=gate: team.request("GET", gate))["status"] == "waiting":
            time.sleep(0.2)
    return runs


def _findings(team, path, **query):
    """Without their keys, which they take over from whichever earlier builds are done by then."""
    found = team.all(f"{path}/findings", **query)
    return [[each[name] for name in ("label", "explains", "patterns")] for each in found]


def _results(team, run_id):
    run = team.wait(path := f"/runs/{run_id}")
    found = {
        "counts": [run[name] for name in ("parsed", "failed", "forms", "occurrences")],
        "suspects": {form: round(each["suspicion"], 9) for form, each in team.forms(run).items()},
        "findings": _findings(team, path),
    }
    if comparison := run["baseline"]["comparison"]:
        found["summary"] = team.wait(path := f"/comparisons/{comparison}")["summary"]
        for change in "regression", "improvement":
            found[change] = [
                [each["form"] for each in team.all(f"{path}/forms", change=change)],
                _findings(team, path, change=change),
            ]
    return found


def _disturb(service, kills, rng, sending, uploading):
    """Each kill comes at a random moment within a second of finding its kind of work under way."""
    parts, hit = Counter(), Counter()

    def under_way():
        service.revive()
        for ended in (each for each in uploading if each.done()):
            ended.result()  # an answer that a client should never get
        return {kind for (kind,) in service.sql(_WORK)} | ({"upload"} if sending else set())

    for _ in range(kills):
        part = rng.choice(_KILLED)
        wanted = rng.choice(["upload", "analysis", "comparison"])
        eventually(lambda: _is_up(service), 120)
        service.sql(_FORGET_INPUTS)
        eventually(lambda wanted=wanted: wanted in under_way(), 120)
        time.sleep(rng.uniform(0, 0.3 if wanted == "upload" else 1))
        hit.update(under_way())
        service.kill(part)
        parts[part] += 1
        print(f"{time.strftime('%X')} kill {parts.total()}: {part}", file=sys.stderr)
    return parts, hit


def _is_up(service):
    service.revive()
    with suppress(httpx.TransportError):
        return httpx.get(f"{service.url}/readyz", trust_env=False).is_success


def main(kills=100, seed=1):
    rng, stop, sending = random.Random(seed), Event(), set()
    bodies = list(_variants(rng))
    with External() as servers, ExitStack() as stack:
        service = Installation(servers, stack)
        calm, *teams = (service.team(f"team-{number}") for number in range(_TEAMS + 1))
        runs = _builds(calm, bodies, stop, sending, _VARIANTS + 1)
        first, *later = (_results(calm, run) for run in runs)
        began = time.perf_counter()
        with ThreadPoolExecutor(_TEAMS) as pool:
            uploading = [pool.submit(_builds, team, bodies, stop, sending) for team in teams]
            try:
                parts, hit = _disturb(service, kills, rng, sending, uploading)
            except AssertionError:
                print("the service has stalled:", service.sql(_UNFINISHED), flush=True)
                print((servers.folder / "log").read_text(), file=sys.stderr, flush=True)
                raise
            finally:
                stop.set()
        eventually(lambda: _is_up(service))
        accepted = same = stored = 0
        for team, upload in zip(teams, uploading, strict=True):
            stored += len(team.all(f"{team.parser()}/runs"))
            for number, run in enumerate(upload.result()):
                accepted += 1
                found = _results(team, run)
                expected = later[(number - 1) % _VARIANTS] if number else first
                same += found == expected
                for name in (each for each in expected if found.get(each) != expected[each]):
                    print(
                        f"build {number} differs in {name}: {found.get(name)} for {expected[name]}"[
                            :2000
                        ]
                    )
        eventually(lambda: not service.sql(_SCHEMAS) + service.sql(_SCHEMAS, service.work_url))
        print(f"{kills} kills in {time.perf_counter() - began:.0f} s: {dict(parts)}")
        print(f"under way at a kill: {dict(hit)}")
        print(f"{accepted} runs accepted, {stored} stored, {same} with the undisturbed results")
        print(
            "jobs by attempts:",
            service.sql("SELECT attempts, count(*) FROM jobs GROUP BY 1 ORDER BY 1"),
        )
    return int(not accepted == stored == same)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
