import json
import shutil
import sys

import pytest

from examples.make_example import LOST, damaged_dictionary
from tests.support import lexicons
from tests.support.service import require


def test_a_missing_entry_is_learnt_verified_reviewed_and_exported(team):
    learnt = lexicons.learn(team)
    (entry,) = learnt["entries"]
    assert (entry["word"], entry["type"], entry["category"]) == ("duck", "v", "verb")
    assert (learnt["recovered"], learnt["ceiling"], learnt["sentences"], learnt["lost"]) == (
        25,
        25,
        26,
        [],
    )
    assert [(w["word"], w["kind"], w["suggestion"]) for w in learnt["unknown_words"]] == [
        ("dapp", "typo", "dap")
    ]

    assert team.cli("lexicon", "export", "--parser", "toy").stdout == ""
    team.cli("lexicon", "review", "accepted", entry["id"])
    assert team.cli("lexicon", "export", "--parser", "toy").stdout == "duck\tv\n"


def test_the_thresholds_select_the_words(team):
    assert lexicons.learn(team, "--failed-sentences-above", 26)["words"] == []


@pytest.mark.parametrize(
    ("adapter", "cause"),
    [
        ("echo nonsense", "the adapter's output"),
        ("true", "gave no answer"),
        (f"{sys.executable} -c 'exit(7)'", "exit code 7"),
        ("no-such-adapter", "no-such-adapter"),
    ],
)
def test_a_broken_adapter_is_named(team, adapter, cause):
    assert cause in lexicons.learn(team, adapter=adapter, code=1)


@pytest.mark.slow
def test_link_grammar_learns_what_the_example_lost(team, example, tmp_path):
    require(shutil.which("link-parser"), "link-grammar")
    damaged_dictionary(tmp_path)
    (tmp_path / "build.jsonl").write_bytes(b"".join(example[1].splitlines(True)[:1500]))
    where = ["--parser", "lg", "--dictionary", tmp_path / "en"]
    how = ["--adapter", "link-grammar", "--training-words", 60, "-o", "json"]
    learnt = json.loads(team.cli("lexicon", "learn", tmp_path / "build.jsonl", *where, *how).stdout)
    found = {(each["word"], each["category"][0]) for each in learnt["entries"]}
    assert len(found & LOST.items()) >= 4
    assert learnt["recovered"] > 0.8 * learnt["sentences"]

    team.cli("lexicon", "review", "accepted", learnt["entries"][0]["id"])
    assert team.cli("lexicon", "export", *where).stdout.count(learnt["entries"][0]["word"]) == 1
