"""A real service in child processes, and teams that talk to it over HTTP."""

import json
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from uuid import uuid4

import httpx
import psutil
import psycopg
import pytest
from sqlalchemy import NullPool, create_engine
from sqlalchemy.orm import Session

from parsemine.embedded.home import Home
from parsemine.schemas.teams import TeamRequest, TokenRequest
from parsemine.teams import teams, tokens

ROOT = Path(__file__).parents[2]
PARSEMINE = str(Path(sys.executable).with_name("parsemine"))
DATA = Path(os.environ.get("PARSEMINE_TEST_DATA", ROOT.parent / "shared" / "data")).resolve()


def data(name):
    if not (DATA / name).exists():
        pytest.skip(f"needs {name} under PARSEMINE_TEST_DATA")
    return DATA / name


def require(found, package, source="Debian"):
    """Skip for want of a system package on a user's machine. In CI that is a failure."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {source}'s {package}")
    return found


def eventually(condition, seconds=60, pause=0.02):
    began = time.monotonic()
    while not (result := condition()):
        waited = time.monotonic() - began
        assert waited < seconds, "waited in vain"
        # Asking takes the processor from what is awaited.
        time.sleep(pause + min(waited / 10, 0.18))
    return result


def environment(**settings):
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PARSEMINE_", "GITHUB_", "GITLAB_", "CI_"))
    }
    settings = {"stay_seconds": 0} | settings  # no service may outlive its test
    return inherited | {f"PARSEMINE_{name.upper()}": str(value) for name, value in settings.items()}


def command(*arguments, env, code=0, stdin=None, cwd=None, seconds=300):
    done = subprocess.run(
        [PARSEMINE, *map(str, arguments)],
        env=env,
        input=stdin or b"",
        capture_output=True,
        timeout=seconds,
        cwd=cwd or "/",
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    return done


def processes_of(home):
    """Every live process that was started, at any remove, with this PARSEMINE_HOME."""
    found = []
    for process in psutil.process_iter():
        try:
            # Servers that retitle themselves lose their environment, but keep their folder.
            ours = process.environ().get("PARSEMINE_HOME") == str(home)
            if ours or process.cwd().startswith((str(home) + "/", str(Home(home).sockets))):
                found.append(process)
        except psutil.Error:
            continue
    return found


class Service:
    def __init__(self, home, *arguments, variables=None, **settings):
        self.home = home
        self.env = environment(home=home, **{"connections": 2, **settings}) | (variables or {})
        self.database_url = (
            settings.get("database_url") or Home(home).environment()["PARSEMINE_DATABASE_URL"]
        )
        self.log = home.with_name(f"{home.name}.log")
        self._arguments = arguments
        self._clients = []
        self.start()
        self._operator = None

    def start(self, port=0, **popen):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [PARSEMINE, "serve", "--port", str(port), *self._arguments],
                env=self.env,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                **popen,
            )
        self.announcement = ""
        while "API docs" not in self.announcement:
            line = self.process.stdout.readline()
            assert line, self.log.read_text()
            self.announcement += line
        self.url = self.announcement.splitlines()[0].split()[-1]

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        self.process.stdout.close()
        return self.process.wait(120)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        for client in self._clients:
            client.close()

    def cli(self, *arguments, **how):
        return command(*arguments, env=self.env, **how)

    def front(self, folder, variables=None, **settings):
        """One more web process on this embedded service's database, with settings of its own."""
        broker = Home(self.home).environment()["PARSEMINE_BROKER_URL"]
        settings |= {"database_url": self.database_url, "broker_url": broker}
        arguments = "--no-worker", "--processes", "1"
        return Service(folder / "front", *arguments, variables=variables, **settings)

    def sql(self, text, *values):
        with psycopg.connect(self.database_url, autocommit=True) as connection:
            cursor = connection.execute(text, values or None)
            return cursor.fetchall() if cursor.rownumber is not None else None

    def work_schemas(self):
        return self.sql("SELECT nspname FROM pg_namespace WHERE nspname ~ '^parsemine_work'")

    def admin(self, name=None, **more):
        """Of that team or of a new one. Made here, since starting `token create` takes seconds."""
        connect = partial(psycopg.connect, self.database_url)
        engine = create_engine("postgresql+psycopg://", creator=connect, poolclass=NullPool)
        with Session(engine) as session, session.begin():
            session.connection().exec_driver_sql("SET LOCAL DateStyle = ISO")
            new = TeamRequest(name=f"operators-{uuid4().hex[:6]}")
            team = teams.named(session, name) if name else teams.create(session, new)
            made = tokens.create(session, team, TokenRequest(role="admin", **more))
            return Team(self, team.name, made.secret)

    def operator(self):
        if self._operator is None:
            self._operator = self.admin(operator=True)
        return self._operator

    def team(self, name=None):
        name = name or f"team-{uuid4().hex[:8]}"
        made = self.operator().post("/teams", json={"name": name}, expect=201)
        return Team(self, name, made["token"]["secret"])


def jsonl(failed=(), parsed=(), records=()):
    lines = [{"text": text, "status": "failed"} for text in failed]
    lines += [{"text": text, "status": "parsed"} for text in parsed]
    return "".join(json.dumps(line) + "\n" for line in [*lines, *records]).encode()


class Team:
    """One token's view of the API. A call checks the status and gives the JSON."""

    pause = 0.02  # the least seconds between two looks at a job

    def __init__(self, service, name, token):
        self.service, self.name, self.token = service, name, token
        self.http = httpx.Client(
            headers={"Authorization": f"Bearer {token}"}, timeout=120, verify=False, trust_env=False
        )
        service._clients.append(self.http)

    @property
    def env(self):
        return environment(home="/nonexistent", url=self.service.url, token=self.token)

    def cli(self, *arguments, **how):
        return command(*arguments, env=self.env, **how)

    def request(self, method, path, expect=None, **how):
        response = self.http.request(method, f"{self.service.url}/api/v1{path}", **how)
        if expect:
            assert response.status_code == expect, response.text
        return response

    def get(self, path, expect=200, **params):
        return self.request("GET", path, expect, params=params).json()

    def post(self, path, expect=200, **how):
        return self.request("POST", path, expect, **how).json()

    def put(self, path, expect=200, **how):
        return self.request("PUT", path, expect, **how).json()

    def delete(self, path, expect=204):
        return self.request("DELETE", path, expect)

    def all(self, path, **params):
        page = self.get(path, **{"limit": 1000, **params})
        items = page["items"]
        while page["next"]:
            page = self.get(path, **{"limit": 1000, **params, "cursor": page["next"]})
            items += page["items"]
        return items

    def through(self, service):
        return Team(service, self.name, self.token)

    def limit(self, **limits):
        self.service.operator().put(f"/teams/{self.name}/limits", json=limits)

    def member(self, role, **more):
        made = self.post(f"/teams/{self.name}/tokens", 201, json={"role": role, **more})
        return Team(self.service, self.name, made["secret"])

    def parser(self, name="p"):
        return f"/teams/{self.name}/parsers/{name}"

    def upload(self, body=None, expect=202, parser="p", headers=None, files=None, **params):
        params = {"corpus": "c", "version": "1", **params}
        path = f"{self.parser(parser)}/runs"
        return self.post(path, expect, params=params, content=body, headers=headers, files=files)

    def wait(self, path, status="done"):
        ended = ("done", "failed", "cancelled")
        found = eventually(
            lambda: (got := self.get(path))["status"] in ended and got, 120, self.pause
        )
        assert found["status"] == status, found
        return found

    def mine(self, body=None, **params):
        return self.wait(f"/runs/{self.upload(body, **params)['id']}")

    def forms(self, run, **params):
        """Every form of the run's failed sentences, by its text."""
        path = f"/runs/{run['id']}/suspects"
        return {s["form"]: s for s in self.all(path, ratio_above=0, occurrences_above=0, **params)}

    def stored(self, table):
        count = (
            f"SELECT count(*) FROM {table} WHERE team_id = (SELECT id FROM teams WHERE name = %s)"
        )
        return self.service.sql(count, self.name)[0][0]


def timeless(items):
    """Suspects or findings without what depends on the builds before theirs."""
    return [
        {k: v for k, v in each.items() if k not in ("is_new", "first_seen", "fault")}
        for each in items
    ]
