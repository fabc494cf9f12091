import gzip
import json

import pytest

from tests.compatibility.record import CONTRACT, HERE, cases
from tests.compatibility.surface import contract
from tests.support.service import Service, Team, command, environment, jsonl


def cut_to(old, new):
    """The new answer without the fields that were added since the old one."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: cut_to(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(cut_to, old, new))
    return new


def test_the_api_is_as_recorded():
    assert contract() == json.loads(CONTRACT.read_text())


@pytest.mark.parametrize("backup", list(cases(HERE.glob("*.zip"))))
def test_a_released_backup_gives_the_same_answers(backup, tmp_path):
    command("restore", backup, env=environment(home=tmp_path / "home"))
    recorded = json.loads(gzip.decompress(backup.with_suffix(".json.gz").read_bytes()))
    assert len(recorded) > 40
    with Service(tmp_path / "home") as service:
        token = service.cli("token", "create", "--team", "keeper", "--role", "admin").stdout.strip()
        team = Team(service, "keeper", token)
        for each in recorded:
            now = team.get(each["path"], **each["params"])
            assert cut_to(each["answer"], now) == each["answer"], each["path"]
        assert team.mine(jsonl(["the glorp wakes"], ["the cat sleeps"]))["failed"] == 1
