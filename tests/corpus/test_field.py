"""Small inputs of kinds that are easily misread, through the command line and over HTTP."""

import json

import pytest

from parsemine.formats.files import gather
from tests.support.service import data, jsonl

COUNTS = "parsed", "failed", "timeout", "skipped", "ungrammatical", "overgenerated"
RIGHT = {
    "lg-batch-constituents.log": (1, 1, 0, 1, 1, 1),
    "ace-limit-leaks.log": (1, 1, 0, 0, 0, 0),
    "ace-colour.log": (1, 2, 0, 0, 0, 0),
    "alpino-timeout-slash.log": (1, 1, 1, 0, 0, 0),
    "alpino-xml": (1, 1, 0, 0, 0, 0),
    "tsdb-cr-in-field": (1, 1, 0, 0, 0, 0),
    "tsdb-empty-item": (2, 0, 0, 1, 0, 0),
    "tsdb-virtual/all": (2, 1, 0, 0, 0, 0),
    "lkb-batch.txt": (1, 1, 0, 1, 1, 0),
    "openccg.out": (2, 1, 0, 2, 2, 1),
    "reordered.conllup": (1, 0, 0, 0, 0, 0),
}
REFUSED = {
    "lg-batch-toggled-off.log": "!echo",
    "lg-verbosity0.log": "-verbosity=0",
    "ace-tsdb-stdout.log": "--tsdb-stdout",
}


def parts(name):
    return [(f.field, (f.name, f.path.read_bytes())) for f in gather([data(f"field/{name}")])]


@pytest.mark.parametrize("name", RIGHT)
def test_each_gives_its_right_counts(team, name):
    checked = json.loads(team.cli("check", data(f"field/{name}"), "-o", "json").stdout)
    for found in checked, team.upload(files=parts(name)):
        assert tuple(found[each] for each in COUNTS) == RIGHT[name]
        assert any('"south"' in w["message"] for w in found["warnings"]) == ("virtual" in name)


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_the_flag(team, name):
    assert REFUSED[name] in team.cli("check", data(f"field/{name}"), code=1).stderr
    assert REFUSED[name] in team.upload(files=parts(name), expect=422)["detail"]


def test_a_lexicon_and_treebanks(team):
    team.put(f"{team.parser()}/lexicon", files=parts("unimorph.tsv"))
    assert team.all(f"{team.parser()}/lexicon/entries", form="hunts")[0]["lemma"] == "hunt"
    for name, trees in ("psd-folder", 4), ("annotald-leaves.gld", 1):
        made = team.post(f"/teams/{team.name}/treebanks", 202, files=parts(name))
        done = team.wait(f"/treebanks/{made['id']}")
        assert (done["trees"], done["warnings"]) == (trees, [])


def test_check_shows_records_as_they_were_read(team):
    body = jsonl(
        records=[{"text": "Bees \x1b[2Jhum", "lemmas": ["bee", "hum"], "parsed": False}] * 2
    )
    shown = team.cli("check", "-", "--show", 1, stdin=body).stdout
    assert "stdin:1: failed: Bees | " in shown
    assert "lemmas: bee | hum" in shown
    assert "\x1b" not in shown
    assert "stdin:2" not in shown
    (record,) = team.post("/checks", content=body, params={"show": 1})["records"]
    assert (record["line"], record["lemmas"]) == (1, ["bee", "hum"])


def test_advice_is_in_the_words_of_the_front(team):
    body = b"text,--encoding\na,1\n"
    said = team.upload(body, 422, verdict_column="2")["detail"]
    assert "pass true_means=parsed" in said
    assert '"--encoding"' in said
    arguments = ("-", "--parser", "p", "--corpus", "c", "--version", 1, "--verdict-column", 2)
    assert "pass --true-means parsed" in team.cli("upload", *arguments, stdin=body, code=1).stderr
