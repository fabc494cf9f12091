"""Nothing is parsed twice, and nothing stale is taken for new."""

import os
import shutil
import sys

import pytest

from parsemine.adapters import kinds
from parsemine.adapters.cache import Cache, Kept
from parsemine.project import builds, config
from parsemine.project.builds import Workshop
from parsemine.project.sources import Sources
from tests.support.projects import (
    ONCE_A_FILE,
    SENTENCES,
    STAYS_ALIVE,
    lines,
    settings,
    toy,
    without,
)


def key(clone):
    project = config.read((clone.path / config.FILE).read_text(), clone.path)
    sources = Sources(project, {"corpus.txt"})
    return Workshop(project, sources, None).key(sources.working_tree)


def with_settings(**parser):
    usual = {"kind": "command", "grammar": ["words.txt"], "command": STAYS_ALIVE}
    return {"parsemine.toml": settings(**usual | parser)}


@pytest.mark.parametrize(
    "files",
    [
        without("owl"),
        {"parser.py": "# its code"},
        {"helper.py": "# untracked code"},
        with_settings(command=f"{STAYS_ALIVE} --fast"),
        with_settings(build="true"),
        with_settings(seconds=6),
        with_settings(memory="1GB"),
        with_settings(borrow=["tools"]),
        with_settings(grammar=["parser.py", "words.txt"]),
        with_settings(corpus={"gold": True}),
    ],
)
def test_each_ingredient_changes_the_key(tmp_path, files):
    clone = toy(tmp_path)
    assert key(clone) != key(clone.write(files))


def test_a_files_name_and_mode_are_ingredients(tmp_path):
    clone = toy(tmp_path)
    keys = [key(clone)]
    (clone.path / "parser.py").chmod(0o755)
    keys.append(key(clone))
    clone.git("mv", "parser.py", "parser2.py")
    assert len({*keys, key(clone)}) == 3


def test_the_kind_its_options_and_the_software_are_ingredients(tmp_path, monkeypatch):
    clone = toy(tmp_path)
    keys = []
    for parser in {"kind": "nltk"}, {"kind": "lark"}, {"kind": "lark", "start": "top"}:
        keys.append(key(clone.write({"parsemine.toml": settings(grammar=["words.txt"], **parser)})))
    for holder, name, value in (
        (kinds.metadata, "version", lambda _: "99"),
        (kinds.named("lark"), "version", lambda: "a newer tool"),
        (builds, "__version__", "99"),
    ):
        monkeypatch.setattr(holder, name, value)
        keys.append(key(clone))
    assert len(set(keys)) == 6


def test_a_program_outside_the_repository_is_an_ingredient_and_its_log_is_none(tmp_path):
    program, log = tmp_path / "tool.py", tmp_path / "log.txt"
    clone = toy(tmp_path, command=f"{sys.executable} {program} {log}")
    program.write_text("1")
    first = key(clone)
    log.write_text("called")
    assert key(clone) == first
    program.write_text("2")
    assert key(clone) != first


@pytest.mark.parametrize(
    "files",
    [
        {"README.md": "for people", ".github/workflows/a.yml": "for CI"},
        {"corpus.txt": "the owl\n"},
        {"summary.md": "", "gate.xml": "", "results.jsonl": "", ".words.txt.swp": ""},
        {"env/pyvenv.cfg": "", "env/lib/a.py": ""},
        with_settings(name="other", load_seconds=9, gate={"max_newly_failing": 3}),
    ],
)
def test_what_no_result_depends_on_leaves_the_key(tmp_path, files):
    clone = toy(tmp_path)
    assert key(clone) == key(clone.write(files))


def test_an_edit_keeps_its_key_when_it_is_committed_and_shows_though_git_is_told_to_ignore_it(
    tmp_path,
):
    clone = toy(tmp_path)
    clone.git("config", "core.autocrlf", "input")
    edited = key(clone.write({"words.txt": "the\r\ncat\r\n"}))
    clone.save()
    assert key(clone) == edited
    clone.git("update-index", "--assume-unchanged", "words.txt")
    assert key(clone.write(without("owl"))) != edited


def test_a_corpus_that_grew_costs_only_its_new_inputs(tmp_path):
    clone = toy(tmp_path, None, [*SENTENCES[:3], SENTENCES[0]], build="echo built >> $TOY_CALLS")
    first = clone.parse()
    assert sorted(clone.calls()) == sorted(["built", *SENTENCES[:3]])
    assert (clone.parse(), clone.calls()) == (first, [])
    grown = clone.write({"corpus.txt": lines(["the gnu", *SENTENCES[:3]])}).parse()
    assert clone.calls() == ["built", "the gnu"]
    assert [result["id"] for result in grown] == [f"corpus.txt:{line}" for line in (1, 2, 3, 4)]
    assert (clone.parse("--no-cache"), len(clone.calls())) == (grown, 5)


def test_an_answer_with_an_id_serves_the_same_text_under_another_id(tmp_path):
    clone = toy(tmp_path, None, ["a", "a"], command="sed -u 's/^{/{\"parsed\": true, /'")
    assert [result["status"] for result in clone.parse()] == ["parsed"] * 2
    assert clone.write({"corpus.txt": "\n\na\n"}).parse()[0]["id"] == "corpus.txt:3"


def test_an_inputs_tokens_and_file_name_are_ingredients(tmp_path):
    clone = toy(tmp_path, None, ["the cat."], command=ONCE_A_FILE)
    for corpus in {}, {"tokenizer": "spaces"}, {"unit": "file"}, {"unit": "file", "files": ["b.c"]}:
        clone.write({"b.c": "the cat.\n"} if "files" in corpus else {})
        clone.write(with_settings(command=ONCE_A_FILE, corpus=corpus)).parse()
        assert clone.calls() == ["the cat."]


def test_the_cache_drops_what_was_used_longest_ago(tmp_path):
    def use(name, size):
        with Cache(tmp_path / "cache", name, 250_000, pytest.fail) as cache:
            found = cache.find([b"k"])
            cache.keep(b"k", Kept(os.urandom(size), True))
        return bool(found)

    assert [use(name, 100_000) for name in "abacab"] == [False, False, True, False, True, False]
    use("huge", 300_000)
    assert sorted(path.stem for path in (tmp_path / "cache").iterdir()) == ["a", "b"]


def test_a_damaged_or_unusable_cache_costs_only_time(tmp_path):
    clone = toy(tmp_path)
    results = clone.parse()
    (file,) = (clone.home / "cache").iterdir()
    file.write_bytes(b"no database" * 1000)
    assert "results are not kept" in clone.cli("parse").stderr
    assert "not kept" not in clone.cli("parse").stderr
    shutil.rmtree(clone.home / "cache")
    (clone.home / "cache").touch()
    assert clone.parse() == results
