import subprocess
import sys
import venv
import zipfile

import pytest

from tests.support.builds import records
from tests.support.projects import Clone
from tests.support.service import ROOT, environment, jsonl


def test_the_wheel_holds_two_packages_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        tops = {name.partition("/")[0] for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(tmp_path / "site")
    assert tops == {"parsemine", "parsemine_worker"}

    env = environment(home=tmp_path / "home") | {"PYTHONPATH": str(tmp_path / "site")}

    def python(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments],
            env=env,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=120,
        )
        return done.stdout

    where = python("-c", "from parsemine.db.resources import MIGRATIONS; print(MIGRATIONS)")
    assert where.startswith(str(tmp_path / "site"))
    assert "garden" in python("-m", "parsemine", "mine", ROOT / "examples" / "build-2.jsonl.gz")


# What neither the light install nor Windows has. An entry of None makes an import fail.
_WITHOUT = """
import sys
sys.path.insert(0, sys.argv.pop(1))
libraries = "numpy scipy pyarrow sqlalchemy psycopg flask celery jinja2 rich"
for name in f"{libraries} fcntl pwd grp resource".split():
    sys.modules[name] = None
from parsemine.cli import main
assert main.__file__.startswith(sys.path[0])
main.main()
"""


def test_the_light_wheel_uploads_and_gates(team, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT / "client", check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("parsemine_client-*-py3-none-any.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")

    def light(line, body=b"", env=team.env):
        program = [sys.executable, "-c", _WITHOUT, tmp_path / "site", *line.split()]
        return subprocess.run(program, env=env, cwd=tmp_path, input=body, capture_output=True)

    upload = "upload - --parser p --corpus c --max-newly-failing 0 --junit gate.xml --version"
    assert light(f"{upload} 1", jsonl(records=records())).returncode == 0
    stopped = light(f"{upload} 2", jsonl(records=records("cloud")))
    assert stopped.returncode == 3 and "cloud" in (tmp_path / "gate.xml").read_text()
    assert b"\t2\tdone\tfailed\t" in light("runs list").stdout
    assert b"set PARSEMINE_URL" in light("runs list", env=environment()).stderr
    assert b"the full install" in light("serve").stderr


@pytest.mark.slow
def test_the_installed_light_wheel_goes_from_an_edit_to_a_stopped_gate(team, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT / "client", check=True, capture_output=True)
    venv.create(installed := tmp_path / "venv")
    pip = [sys.executable, "-m", "pip", "--python", installed / "bin/python", "install", "-q"]
    wheel = f"{next(tmp_path.glob('*.whl'))}[nltk]"
    subprocess.run([*pip, "-c", ROOT / "constraints.txt", wheel], check=True, capture_output=True)
    packages = {path.name for path in installed.glob("lib/*/site-packages/*")}
    assert "nltk" in packages and not packages & {"numpy", "psycopg", "flask", "celery"}

    clone = Clone(tmp_path, team)
    clone.save({path.name: path.read_text() for path in (ROOT / "examples/english").iterdir()})

    def light(*arguments):
        program = [installed / "bin/parsemine", *arguments]
        return subprocess.run(
            program, env=clone.env, cwd=clone.path, capture_output=True, text=True
        )

    assert light("init", "--ci", "gitlab").returncode == 0
    grammar = (clone.path / "english.cfg").read_text()
    clone.write({"english.cfg": grammar.replace("VerbPhrase -> Modal Command\n", "")})
    stopped = light("test")
    assert stopped.returncode == 3 and "4 sentences newly fail" in stopped.stdout, stopped.stderr
    assert light("check", *(ROOT / "tests/formats/samples").glob("results.c*")).returncode == 0
