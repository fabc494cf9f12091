import re
import subprocess
from pathlib import Path

from parsemine.settings import Settings
from tests.support.service import PARSEMINE, ROOT, Service

PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def test_the_tutorial(tmp_path):
    script = "".join(
        re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(), re.S)
    )
    with Service(tmp_path / "home") as service:
        env = service.env | {"PATH": f"{Path(PARSEMINE).parent}:{service.env['PATH']}"}
        script = script.replace("http://127.0.0.1:8470", service.url)
        done = subprocess.run(
            ["bash", "-eo", "pipefail", "-c", script],
            env=env,
            cwd=ROOT,
            capture_output=True,
            text=True,
        )
    assert done.returncode == 0, done.stderr
    assert "stopped with exit code 3" in done.stdout
    assert re.search(r"1 +a rule .* type vc-fill .*\n +2 +the rule Bs ", done.stdout)
    assert re.search(r"^\d garden 0\.\d+$", done.stdout, re.M)


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
            text = (page.parent / target).read_bytes().lower()
            assert not anchor or f"# {anchor.replace('-', ' ')}\n".encode() in text, (page, anchor)


def test_every_setting_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    assert [name for name in Settings.model_fields if f"{name.upper()}`" not in text] == []
