import subprocess
import sys
import zipfile

from tests.support.service import ROOT, environment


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
