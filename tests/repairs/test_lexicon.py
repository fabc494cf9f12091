import ctypes.util
import json
import shutil
import subprocess
import sys

import pytest

from examples.break_dictionary import LOST, damaged_dictionary
from tests.support import lexicons
from tests.support.service import command, require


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


def test_an_old_link_grammar_is_refused(team, tmp_path):
    require(
        ctypes.util.find_library("link-grammar") and shutil.which("gcc"), "link-grammar and gcc"
    )
    source = b'const char *linkgrammar_get_version(void) { return "link-grammar-5.10.2"; }'
    library = tmp_path / ctypes.util.find_library("link-grammar")
    subprocess.run(["gcc", "-shared", "-xc", "-", "-o", library], input=source, check=True)
    arguments = "-", "--dictionary", "/usr/share/link-grammar/en"
    env = team.env | {"LD_LIBRARY_PATH": str(tmp_path)}
    refusal = command("link-grammar", *arguments, env=env, stdin=b"It works.\n", code=4)
    assert "5.11 or later, and link-grammar-5.10.2" in refusal.stderr
