"""Records what later releases must keep: `python -m tests.compatibility.record contract|release`.

`contract` is a snapshot of today's API, so that a change shows in review. `release` freezes this
version's promises, and never writes over those of a version that has them.
"""

import gzip
import json
import pkgutil
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import redis

from parsemine import __version__, schemas
from tests.compatibility.surface import contract, defined_in, surface
from tests.support import builds, code, gold, grammars, proofs
from tests.support.external import PROGRAMS, External
from tests.support.objects import BODY, one_of_everything
from tests.support.service import Service, Team, command, environment, jsonl

HERE = Path(__file__).parent
CONTRACT = HERE / "contract.json"
RELEASED = HERE / "released"
# These answer with the moment, the caller or the reader's own address.
_UNSTABLE = {"get_identity", "list_tokens", "list_audit_events", "get_limits", "list_teams"}
_UNSTABLE |= {"get_diagnosis"}


def packed(value):
    return gzip.compress(json.dumps(value, sort_keys=True).encode(), mtime=0)


def cases(paths):
    """One for each recording. Those of a pre-release run only with the slow tests."""
    for path in sorted(paths):
        version = re.match(r"\d+\.\d+\.\w+", path.name)[0]
        yield pytest.param(path, id=version, marks=[pytest.mark.slow] * ("a" in version))


def unpacked(path):
    return json.loads(gzip.decompress(path.read_bytes()))


def _with_parses_and_gold_trees(team):
    """Builds that break something and mend it, and the paths that show what is stored of them."""
    sound, trees = grammars.sentences(120), gold.treebank(60)
    # Long enough to be read as a large file, whose lines are then known.
    padded = [record | {"padding": " " * 80_000} for record in sound]
    broken = grammars.without(sound, "NP -> Det Nom PP")
    wrong = gold.with_fault(trees, gold.is_object_pronoun, relation="iobj")
    uploads = {
        "grammar": [{"body": jsonl(records=records)} for records in (padded, broken, sound)],
        "trained": [{"files": gold.files(parsed, trees)} for parsed in (trees, wrong)],
    }
    for parser, bodies in uploads.items():
        runs = [
            team.mine(parser=parser, version=n, iterations=3, **sent)
            for n, sent in enumerate(bodies)
        ]
        (fault,) = team.all(faults := f"{team.parser(parser)}/faults")
        yield from (faults, f"/faults/{fault['id']}", f"/faults/{fault['id']}/sentences")
        for run in runs:
            yield from (
                f"/runs/{run['id']}{path}" for path in ("", "/findings", "/sentences/1/parse")
            )
        comparison = f"/comparisons/{runs[1]['baseline']['comparison']}"
        yield from (comparison, f"{comparison}/findings")


def _with_what_the_parser_showed(team):
    """A proof, places, trials and pieces of files, and the paths that show what is stored of them."""
    run, comparison = proofs.broken_build(team, proofs.PROOF, parser="proven")
    yield from (f"{run}/edits", f"{comparison}/findings", f"{team.parser('proven')}/faults")

    run = f"/runs/{builds.build(team, 1, 'cloud', parser='tried')['id']}"
    places = {"places": [{"position": 17, "tokens": [3]}]}
    team.wait(f"/jobs/{team.put(f'{run}/places', 202, json=places)['id']}")
    trial = {"confirmed": True, "tried": 3, "mended": 3, "repair": "parses once “cloud” is removed"}
    trial["pairs"] = [{"fails": "the cloud .", "parses": "the .", "removed": [[4, 9]]}]
    both = {kind: {"cloud": trial} for kind in ("findings", "suspects")}
    team.request("POST", f"{run}/trials", 204, json=both)
    yield from (f"{run}/findings", f"{run}/suspects")

    pieces = [code.record(f"src/{n % 2}.c", n + 1, f"call {n}", column=n + 1) for n in range(4)]
    for version, status in (1, "parsed"), (2, "failed"):
        pieces[0]["status"] = status
        mined = team.mine(jsonl(records=pieces), parser="pieces", version=version)
        yield from (f"/runs/{mined['id']}{path}" for path in ("", "/sentences", "/sentences/1"))
    builds.settle(team)


def _answers(team):
    """Give a team one of everything, and return the answer of every route that reads it as JSON."""
    values, requests = one_of_everything(team)
    paths = [*_with_parses_and_gold_trees(team), *_with_what_the_parser_showed(team)]
    answers = [{"path": path, "params": {}, "answer": team.get(path)} for path in paths]
    for key, operation in contract().items():
        route, name = key.removeprefix("get "), operation.get("operationId")
        if name not in _UNSTABLE and route.startswith("/api/v1"):
            path = re.sub(r"{(\w+)}", lambda found: str(values[found[1]]), route)
            path = path.removeprefix("/api/v1")
            params = requests.get(name, {}).get("params", {})
            answer = team.request("GET", path, 200, params=params)
            if answer.headers["Content-Type"] == "application/json":
                answers.append({"path": path, "params": params, "answer": answer.json()})
    team.service.sql("UPDATE jobs SET worker = NULL")
    return answers


def backup():
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        answers = _answers(service.team("keeper"))
        service.cli("backup", HERE.resolve() / f"{__version__}.zip")
    (HERE / f"{__version__}.json.gz").write_bytes(packed(answers))


def database():
    """A database as this version made it, its answers, and a task that waits in the broker."""
    with tempfile.TemporaryDirectory() as folder, External() as servers:
        settings = servers.settings("lab")
        command("db", "upgrade", env=environment(**settings))
        with Service(Path(folder, "home"), **settings) as service:
            answers = _answers(service.team("keeper"))
            late = service.team("latecomer")
        with Service(Path(folder, "home"), "--no-worker", **settings) as service:
            run = Team(service, late.name, late.token).upload(BODY)
            service.sql("UPDATE jobs SET worker = NULL")
        with redis.Redis.from_url(settings["broker_url"]) as broker:
            (message,) = map(json.loads, broker.lrange("parsemine", 0, -1))
        message["headers"]["origin"] = "web"
        dump = [PROGRAMS / "pg_dump", "--inserts", "--no-owner", settings["database_url"]]
        sql = subprocess.run(dump, check=True, capture_output=True, text=True).stdout
    sql = re.sub(r"^\\(un)?restrict .*\n", "", sql, flags=re.M)  # commands for psql alone
    return {"sql": sql, "answers": answers, "queued_run": run["id"], "message": message}


def public_names():
    below = (f"parsemine.schemas.{each.name}" for each in pkgutil.iter_modules(schemas.__path__))
    modules = [
        "parsemine.client",
        "parsemine.choices",
        "parsemine.schemas",
        *below,
        "parsemine.adapters.protocol",
    ]
    return {path: defined_in(path) for path in modules}


def release():
    if any(RELEASED.glob(f"{__version__}.*")):
        sys.exit(f"{__version__} is released, so its promises stay as they are; raise the version")
    backup()
    (RELEASED / f"{__version__}.database.gz").write_bytes(packed(database()))
    (RELEASED / f"{__version__}.surface.gz").write_bytes(packed(surface(public_names())))


def snapshot():
    lines = (json.dumps(dict([each]), sort_keys=True)[1:-1] for each in sorted(contract().items()))
    CONTRACT.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    {"contract": snapshot, "release": release}[sys.argv[1]]()
