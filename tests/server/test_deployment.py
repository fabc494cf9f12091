"""The commands of deploy/, against Debian's PostgreSQL 15, Redis and nginx. No container runs here."""

import re
import shlex
import shutil
import socket
import subprocess
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import pytest
import yaml

from tests.support.builds import annotate, build, compared
from tests.support.certificates import Certificates
from tests.support.external import External, free_port
from tests.support.service import (
    PARSEMINE,
    ROOT,
    Service,
    Team,
    command,
    environment,
    eventually,
    jsonl,
    require,
)

DEPLOY = ROOT / "deploy"


@pytest.fixture(scope="module")
def servers():
    with External() as running:
        yield running


def compose_services():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    return {name: service for name, service in services.items() if "build" in service}


def compose_commands():
    return {name: service["command"] for name, service in compose_services().items()}


def test_the_units_run_what_compose_runs():
    for name, arguments in compose_commands().items():
        unit = (DEPLOY / "systemd" / f"parsemine-{name}.service").read_text()
        expected = [each for each in arguments if each not in ("--host", "0.0.0.0")]
        assert shlex.split(re.search(r"^ExecStart=(.*)", unit, re.M)[1])[1:] == expected


def test_the_units_wait_out_a_late_database():
    # A unit whose Requires= has failed once is never started, and neither is one past its start limit.
    for path in (DEPLOY / "systemd").iterdir():
        unit = dict(re.findall(r"^(\w+)=(.*)", path.read_text(), re.M))
        assert (unit["Restart"], unit["StartLimitIntervalSec"]) == ("on-failure", "0")
        assert "Requires" not in unit


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def start(stack, arguments, env=None):
    process = stack.enter_context(
        subprocess.Popen(arguments, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    )
    stack.callback(process.terminate)


def proxy(stack, folder, upstream):
    """nginx with the example's site, on loopback and with a certificate of its own."""
    nginx, port = require(shutil.which("nginx", path="/usr/sbin"), "nginx-light"), free_port()
    certificates = Certificates(folder)
    site = (DEPLOY / "nginx.conf").read_text().replace("/etc/ssl", str(folder))
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace("8470", str(upstream))
    paths = "".join(
        f"{kind}_temp_path {folder}/{kind};"
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    frame = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
    frame += f" http {{ access_log off; {paths}\n{site} }}"
    (folder / "nginx.conf").write_text(frame)
    start(stack, [nginx, "-e", "stderr", "-c", folder / "nginx.conf"])
    eventually(lambda: listens(port))
    return f"https://127.0.0.1:{port}", certificates.for_client()


def test_a_refused_large_upload_keeps_its_status_behind_nginx(team, tmp_path):
    reader, body = team.member("read"), jsonl(["a b c"]) * 500_000
    with ExitStack() as stack:
        url, trust = proxy(stack, tmp_path, team.service.url.rpartition(":")[2])
        statuses = [
            httpx.post(
                f"{url}/api/v1{team.parser()}/runs?corpus=c&version=1",
                headers={"Authorization": f"Bearer {token}"},
                content=body,
                verify=trust,
            ).status_code
            for token in ["pm_upload_0", reader.token] * 15
        ]
    assert statuses == [401, 403] * 15


@pytest.mark.slow
def test_the_composed_commands_make_a_service_behind_nginx(servers, tmp_path):
    env, port = environment(home=tmp_path / "home", **servers.settings("composed")), free_port()
    of_api, of_worker = (compose_services()[name]["environment"] for name in ("api", "worker"))
    assert of_api.items() < of_worker.items()
    env |= {name: value for name, value in of_worker.items() if name not in of_api}
    local = {"0.0.0.0": "127.0.0.1", "8470": str(port)}
    commands = {
        name: [local.get(each, each) for each in given]
        for name, given in compose_commands().items()
    }
    assert "db upgrade" in command(*commands["worker"], env=env, code=4).stderr
    command(*commands.pop("migrate"), env=env)
    with ExitStack() as stack:
        for arguments in [*commands.values(), commands["worker"]]:
            start(stack, [PARSEMINE, *arguments], env | {"PARSEMINE_WORKER_PROCESSES": "1"})
        command("team", "create", "lab", env=env)
        token = command(
            "token", "create", "--team", "lab", "--role", "write", env=env
        ).stdout.strip()
        eventually(lambda: listens(port))
        url, trust = proxy(stack, tmp_path, port)
        team = Team(SimpleNamespace(url=url, _clients=[]), "lab", token)
        stack.callback(team.http.close)

        # One worker is kept busy, so the other must take the small run.
        slow = team.upload(jsonl(["a b"], ["a"]), parser="slow", iterations=10_000)
        eventually(lambda: team.get(f"/runs/{slow['id']}")["status"] == "mining")
        assert team.forms(build(team, 1, "cloud"))["cloud"]["rank"] == 1
        assert command("doctor", env=env).stdout.count("has a work database") == 2
        assert team.post(f"/runs/{slow['id']}/cancel")["status"] == "cancelled"
        assert (
            "Secure"
            in httpx.post(f"{url}/sign-in", data={"token": token}, verify=trust).headers[
                "Set-Cookie"
            ]
        )
    assert not (tmp_path / "home").exists()


@pytest.mark.slow
def test_a_backup_moves_the_embedded_service_to_an_external_server(servers, tmp_path):
    def everything(team, run):
        paths = (f"/runs/{run['id']}/{what}" for what in ("suspects", "sentences", "comparisons"))
        return [
            team.all(path)
            for path in (*paths, f"{team.parser()}/annotations", f"{team.parser()}/runs")
        ]

    with Service(tmp_path / "old") as old:
        team = old.team()
        build(team, 1)
        compared(team, run := build(team, 2, "cloud"))
        annotate(team, "cloud", text="tab\there \\N")
        before = everything(team, run)
        old.cli("backup", tmp_path / "b.zip")
        assert "has teams already" in old.cli("restore", tmp_path / "b.zip", code=1).stderr

    settings = servers.settings("restored")
    env = environment(home=tmp_path / "new", **settings)
    whole = (tmp_path / "b.zip").read_bytes()
    (tmp_path / "bad.zip").write_bytes(whole[:2500] + bytes(200) + whole[2700:])
    assert "damaged" in command("restore", tmp_path / "bad.zip", env=env, code=1).stderr
    command("restore", tmp_path / "b.zip", env=env)
    with Service(tmp_path / "new", **settings) as new:
        team = Team(new, team.name, team.token)
        assert everything(team, run) == before
        assert compared(team, build(team, 3))["summary"]["newly_parsing"] == 8
        assert new.team().name
        new.sql("UPDATE alembic_version SET version_num = '9999'")
    for arguments in ("serve", "--port", 0), ("worker",):
        assert "a later parsemine" in command(*arguments, env=env, code=4).stderr
