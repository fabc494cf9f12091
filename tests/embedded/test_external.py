import subprocess

import pytest

from tests.support.external import External
from tests.support.service import PARSEMINE, Service, command, environment


def test_the_parts_run_on_their_own_against_configured_servers(tmp_path, example, mined):
    with External() as servers:
        settings = servers.settings("lab")
        env = environment(home=tmp_path / "home", **settings)
        assert "db upgrade" in command("worker", env=env, code=4).stderr
        command("db", "upgrade", env=env)
        with (
            Service(tmp_path / "home", "--no-worker", **settings) as service,
            subprocess.Popen([PARSEMINE, "worker"], env=env, stderr=subprocess.DEVNULL) as worker,
        ):
            try:
                team = service.team()
                found = team.forms(team.mine(example[1], iterations=50))
            finally:
                worker.terminate()
    expected = {form: each["suspicion"] for form, each in mined[0].forms(mined[1]).items()}
    assert {form: each["suspicion"] for form, each in found.items()} == pytest.approx(expected)
    assert not (tmp_path / "home").exists()
