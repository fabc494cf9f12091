"""Records what later releases must keep: `python -m tests.compatibility.record contract|backup`."""

import gzip
import json
import re
import sys
import tempfile
from pathlib import Path

from parsemine import __version__
from parsemine.api.app import create_app
from tests.support.objects import one_of_everything
from tests.support.service import Service

HERE = Path(__file__).parent
CONTRACT = HERE / "contract.json"
# These answer with the moment, the caller or the reader's own address.
_UNSTABLE = {"get_identity", "list_tokens", "list_audit_events", "get_limits", "list_teams"}


def contract():
    """The OpenAPI document without its prose, by operation and by schema."""

    def bare(found):
        return {
            k: v
            for k, v in found.items()
            if not (k in ("description", "summary", "title") and isinstance(v, str))
        }

    document = json.loads(
        create_app().test_client().get("/api/v1/openapi.json").text, object_hook=bare
    )
    found = document["components"]["schemas"]
    for route, operations in document["paths"].items():
        for method, operation in operations.items():
            answers = {
                status: each for status, each in operation["responses"].items() if status < "4"
            }
            found[f"{method} {route}"] = {**operation, "responses": answers}
    return found


def backup():
    """A team with one of everything, and the answer of every route that reads it as JSON."""
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder, "home")) as service:
        team = service.team("keeper")
        values, requests = one_of_everything(team)
        answers = []
        for key, operation in contract().items():
            route, name = key.removeprefix("get "), operation.get("operationId")
            if name not in _UNSTABLE and route.startswith("/api/v1"):
                path = re.sub(r"{(\w+)}", lambda found: str(values[found[1]]), route).removeprefix(
                    "/api/v1"
                )
                params = requests.get(name, {}).get("params", {})
                answer = team.request("GET", path, 200, params=params)
                if answer.headers["Content-Type"] == "application/json":
                    answers.append({"path": path, "params": params, "answer": answer.json()})
        service.sql("UPDATE jobs SET worker = NULL")
        service.cli("backup", HERE.resolve() / f"{__version__}.zip")
    (HERE / f"{__version__}.json.gz").write_bytes(
        gzip.compress(json.dumps(answers).encode(), mtime=0)
    )


if __name__ == "__main__":
    if sys.argv[1] == "backup":
        backup()
    else:
        lines = (
            json.dumps(dict([each]), sort_keys=True)[1:-1] for each in sorted(contract().items())
        )
        CONTRACT.write_text("{\n" + ",\n".join(lines) + "\n}\n")
