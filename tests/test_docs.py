import gzip
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from parsemine.settings import Settings
from tests.support.docs import blocks
from tests.support.gold import scored_by_ud
from tests.support.service import PARSEMINE, ROOT, data, require

PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
IDENTITY = {
    f"GIT_{who}_{what}": "t" for who in ("AUTHOR", "COMMITTER") for what in ("NAME", "EMAIL")
}


@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_tutorial(service, tmp_path, whole):
    text = (ROOT / "docs" / "tutorial.md").read_text()
    script = blocks(text if whole else text.partition("## Repair")[0], "sh")
    script = re.sub(r"(?<=[ /])grammar\b", f"grammar-{whole}", script)
    require(shutil.which("link-parser"), "link-grammar")
    env = service.env | {"PATH": f"{Path(PARSEMINE).parent}:{service.env['PATH']}"}
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script.replace("http://127.0.0.1:8470", service.url)],
        env=env | {"TMPDIR": str(tmp_path)} | IDENTITY,
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "4 sentences newly fail and 3 newly parse" in done.stdout
    assert "0 sentences newly fail and 3 newly parse" in done.stdout
    assert done.stdout.count("stopped with exit code 3") == 2
    assert re.search(r"1 +the Os rules .* vc-fill words .*\n +2 +the rule Bs ", done.stdout)
    assert "faults: 1 mended, 7 still open" in done.stderr
    assert re.search(r"the rule Bs +closed +300 +0 +2 +3", done.stdout)
    assert re.search(r"^\d garden 0\.\d+$", done.stdout, re.M)
    assert bool(re.search(r"what was fixed.*\n.*\n +1 +.*bridge", done.stdout)) == whole


def test_the_notebook_example(team, tmp_path):
    code = blocks((ROOT / "docs" / "api.md").read_text(), "python")
    done = subprocess.run(
        [sys.executable, "-c", code], env=team.env, cwd=tmp_path, capture_output=True
    )
    assert re.search(rb"0 +glorp +(1\.0|0\.99\d*) +10", done.stdout), done.stderr
    assert (tmp_path / "suspects.png").read_bytes().startswith(b"\x89PNG")


def test_the_guide_for_spacy(team, tmp_path):
    text = (ROOT / "docs" / "gold.md").read_text()
    trees = gzip.decompress(data("sequoia/fr_sequoia-ud-dev.conllu.gz").read_bytes()).decode()
    (tmp_path / "test.conllu").write_text(trees, encoding="utf-8")
    subprocess.run([sys.executable, "-c", blocks(text, "python")], cwd=tmp_path, check=True)
    env = team.env | {"PATH": f"{Path(PARSEMINE).parent}:{team.env['PATH']}"}
    done = subprocess.run(
        ["bash", "-ec", blocks(text, "sh")], env=env, cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    uas, las = scored_by_ud(trees, (tmp_path / "parsed.conllu").read_text(encoding="utf-8"))
    assert 0.7 < las < uas
    assert re.search(rf"^2 .* {uas:.2%} +{las:.2%}", done.stdout, re.M), done.stdout
    assert "| Findings of what broke | 0 | 0 | passed |" in (tmp_path / "summary.md").read_text()


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
            text = (page.parent / target).read_bytes().lower().replace(b"-", b" ")
            assert not anchor or f"# {anchor.replace('-', ' ')}\n".encode() in text, (page, anchor)


def test_every_setting_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    assert [name for name in Settings.model_fields if f"{name.upper()}`" not in text] == []
