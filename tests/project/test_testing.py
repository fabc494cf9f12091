"""`parsemine test`: what it compares, what it stores, and what it leaves alone."""

import json
import shutil

import pytest

from tests.support.projects import (
    ONCE_A_FILE,
    SENTENCES,
    STAYS_ALIVE,
    VERBS,
    WORDS,
    lines,
    settings,
    toy,
    without,
)
from tests.support.repositories import Repository
from tests.support.service import eventually, processes_of


def runs(team):
    """Oldest first."""
    return team.get("/teams/" + team.name + "/runs")["items"][::-1]


def faults(team):
    eventually(lambda: {run["status"] for run in runs(team)} == {"done"})
    return [(f["state"], f["broke"]) for f in team.get(f"{team.parser('toy')}/faults")["items"]]


def baseline_commit(team, result):
    return team.get(f"/runs/{result['run']['baseline']['run']}")["commit"]


def test_with_no_service_an_edit_is_stopped_and_the_clone_is_as_it_was(tmp_path):
    clone = toy(tmp_path, build="echo made > made.txt").write(without("owl"))
    del clone.env["TMPDIR"]  # the embedded PostgreSQL may run as another user
    before = clone.state()
    done = clone.cli("test", "--junit", tmp_path / "gate.xml", code=3)
    assert "6 sentences newly fail" in done.stdout and done.stdout.endswith("stopped\n")
    assert "owl" in (tmp_path / "gate.xml").read_text()
    assert clone.state() == before
    eventually(lambda: not processes_of(clone.home))


def test_each_side_is_parsed_once_and_faults_follow_the_commits(team, tmp_path):
    clone = toy(tmp_path, team)
    assert clone.cli("test").stdout.endswith("not judged\n")
    assert len(clone.calls()) == len(SENTENCES)

    draft = clone.write(without("owl")).test("--no-prove", code=3)
    assert len(clone.calls()) == len(SENTENCES)
    assert sorted(draft["findings"][0]["sentence_ids"]) == [
        f"corpus.txt:{n}" for n in range(13, 19)
    ]
    assert (draft["run"]["commit"], draft["run"]["labels"][0]) == (None, "uncommitted")
    assert faults(team) == []

    clone.save()
    for _ in range(2):
        committed = clone.test("--no-prove", code=3)
        assert committed["run"]["baseline"]["run"] == draft["run"]["baseline"]["run"]
    assert (clone.calls(), faults(team), len(runs(team))) == ([], [("open", 6)], 3)

    clone.save(without())
    assert clone.test()["gate"]["status"] == "passed"
    assert faults(team) == [("closed", 6)]
    trend = team.get(f"{team.parser('toy')}/trend")["items"]
    assert [round(build["coverage"], 2) for build in trend] == [1, 0.83, 1]


def test_uncommitted_edits_are_no_baseline_for_an_upload(team, tmp_path):
    clone = toy(tmp_path, team).write(without("owl"))
    clone.test(code=3)
    results = clone.cli("parse").stdout.encode()
    upload = "upload", "-", "--parser", "toy", "--corpus", "main", "--version", "2"
    clone.save()
    clone.cli(*upload, "--max-newly-failing", 0, stdin=results, code=3)


def test_another_machine_takes_the_old_side_from_the_service(team, tmp_path):
    clone = toy(tmp_path, team)
    clone.test()
    clone.save(without("owl"))
    shutil.rmtree(clone.home)
    clone.calls()
    clone.test("--no-prove", code=3)
    assert len(clone.calls()) == len(SENTENCES)


def test_both_sides_parse_the_working_trees_corpus(team, tmp_path):
    clone = toy(tmp_path, team)
    clone.save()
    clone.test()
    clone.write({"corpus.txt": lines([*SENTENCES[:3], "the gnu runs"])})
    summary = clone.test()["comparison"]
    assert (summary["shared"], summary["newly_failing"]) == (4, 0)
    assert [run["change_request"] for run in runs(team)] == [False, False, True, True]
    clone.save()
    assert clone.test()["gate"]["status"] == "passed"  # though the corpus shrank


def test_several_corpora_are_one_run(team, tmp_path):
    clone = toy(tmp_path, team)
    toml = (clone.path / "parsemine.toml").read_text() + '[corpus.extra]\nfiles = "extra.txt"\n'
    clone.save({"parsemine.toml": toml, "extra.txt": "the owl\n"})
    run = clone.write(without("owl")).test(code=3)["run"]
    sources = team.get(f"/runs/{run['id']}/coverage")["sources"]
    assert run["corpus"] == "extra+main"
    assert {source["source"]: source["failed"] for source in sources} == {"extra": 1, "main": 6}
    assert clone.test("--corpus", "extra", code=3)["run"]["sentences"] == 1


def test_the_default_commit_and_the_named_one(team, tmp_path):
    clone = toy(tmp_path, team, [*SENTENCES[:3], "the dog"])
    first, second = clone.git("rev-parse", "HEAD"), clone.save(without("yak"))
    assert baseline_commit(team, clone.write({"README.md": "no edit"}).test()) == first
    clone.git("checkout", "-qb", "topic")
    clone.save(without("cat"))
    clone.save({"NOTES": "the branch is still broken"})
    clone.commit("main")  # which has moved on since
    assert baseline_commit(team, clone.test(code=3)) == second
    assert baseline_commit(team, clone.test("--against", "main~2", code=3)) == first
    assert clone.test("--against", "HEAD~1")["run"]["branch"] == "topic"
    assert faults(team) == []
    assert 'no commit "v9"' in clone.cli("test", "--against", "v9", code=1).stderr


def test_thresholds_come_from_the_settings_and_the_command_line(team, tmp_path):
    clone = toy(tmp_path, team, gate={"max_newly_failing": 6}).write(without("owl"))
    clone.cli("test", "--early", "--html", "report.html", "--markdown", "summary.md")
    assert "owl" in (clone.path / "report.html").read_text()
    assert (
        "coverage drop: 16.67 points (limit 1)"
        in clone.cli("test", "--max-coverage-drop", 1, code=3).stderr
    )
    clone.cli("test", "--max-newly-failing", 5, code=3)


@pytest.mark.parametrize(
    ("parser", "said"),
    [
        (
            {},
            "the grammar does not load: the command ended with exit code 1\n  words.txt:3: this is no",
        ),
        ({"build": "! grep -n broken words.txt"}, "ended with exit code 1\n  2:broken"),
    ],
)
def test_a_grammar_that_does_not_work_gives_its_tools_output_and_no_run(
    team, tmp_path, parser, said
):
    clone = toy(tmp_path, team, **parser).write({"words.txt": "the\nbroken\n"})
    refusal = clone.cli("test", code=1).stderr
    assert said in refusal and "error: the working tree: " in refusal
    commit = clone.save()
    refusal = clone.write(without()).cli("test", code=1).stderr
    assert said in refusal and f"error: the earlier commit {commit[:7]} (--against" in refusal
    assert runs(team) == []


def test_a_new_timeout_is_tried_once_more_before_it_counts(team, tmp_path):
    clone = toy(tmp_path, team, ["the cat", "!once", "the !hang", "dog !hang"], seconds=1)
    clone.save({"words.txt": lines([*WORDS, "!once", "!hang"])})
    clone.parse()
    result = clone.write({"words.txt": lines(set(WORDS) - {"dog"})}).test("--no-prove", code=3)
    assert [s["verdict"] for s in result["newly_failing_sentences"]] == ["timeout", "failed"]
    calls = clone.calls()
    assert [calls.count(text) for text in ("the cat", "!once", "the !hang")] == [2, 3, 3]
    clone.test("--no-prove", code=3)
    assert clone.calls() == []


def test_an_old_timeout_is_not_tried_again(team, tmp_path):
    clone = toy(tmp_path, team, ["the owl", "!hang"], seconds=1)
    clone.test()
    clone.write(without("owl")).test(code=3)
    assert clone.calls().count("!hang") == 2


def in_a_folder(tmp_path, team):
    clone = toy(tmp_path, team, build="cat lists/*.words > words.txt", grammar=["lists"])
    clone.git("rm", "-q", "words.txt")
    return clone


def test_an_untracked_grammar_file_is_an_edit_and_an_untracked_tool_serves_both_sides(
    team, tmp_path
):
    clone = in_a_folder(tmp_path, team)
    clone.git("rm", "-q", "--cached", "parser.py", "parsemine.toml")
    clone.write({"lists/a.words": without("owl")["words.txt"]}).git("add", "lists")
    clone.git("commit", "-qm", "the grammar alone")
    done = clone.write({"lists/new.words": "owl\n"}).cli("test", "-o", "json")
    result = json.loads(done.stdout)
    assert result["comparison"]["newly_parsing"] == len(VERBS)
    assert "untracked, so the same on both sides: parser.py" in done.stderr
    (line,) = team.get(f"/runs/{result['run']['id']}/edits")["lines"]
    assert (line["path"], line["after"]) == ("lists/new.words", "owl")


def test_a_grammar_in_a_submodule(team, tmp_path):
    lists, clone = Repository(tmp_path / "lists"), in_a_folder(tmp_path, team)
    (lists.path / "a.words").write_text(lines(WORDS))
    lists.git("add", ".")
    lists.git("commit", "-qm", "words")
    clone.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", lists.path, "lists")
    clone.save()
    clone.write({"lists/a.words": without("owl")["words.txt"]})
    before = clone.state()
    assert clone.test(code=3)["findings"][0]["edits"][0]["path"] == "lists/a.words"
    assert clone.state() == before
    clone.git("commit", "-qam", "no owl", at=clone.path / "lists")
    clone.save()
    assert clone.test(code=3)["comparison"]["newly_failing"] == len(VERBS)
    clone.git("submodule", "deinit", "--force", "lists")
    assert "git submodule update --init" in clone.cli("test", code=1).stderr


def test_a_shallow_clone_works_or_says_what_to_fetch(team, tmp_path):
    clone = toy(tmp_path, team)
    clone.save(without("yak"))
    clone.git("clone", "-q", "--depth=1", clone.path.as_uri(), shallow := tmp_path / "shallow")
    assert "git fetch --deepen 1" in clone.cli("test", cwd=shallow, code=1).stderr
    (shallow / "words.txt").write_text(without("yak", "owl")["words.txt"])
    clone.cli("test", cwd=shallow, code=3)
    clone.git("checkout", "-q", ".", at=shallow)
    clone.git("fetch", "-q", "--deepen=1", at=shallow)
    clone.cli("test", cwd=shallow, code=3)


def test_what_git_ignores_can_be_borrowed(tmp_path):
    clone = toy(tmp_path, command="tools/run")
    clone.save({".gitignore": "tools\n", "tools/run": f"#!/bin/sh\nexec {STAYS_ALIVE}\n"})
    (clone.path / "tools/run").chmod(0o755)
    assert 'add borrow = ["tools"]' in clone.cli("parse", code=1).stderr
    toml = settings(kind="command", grammar=["words.txt"], command="tools/run", borrow=["tools"])
    assert clone.write({"parsemine.toml": toml}).parse()[0]["status"] == "parsed"


def test_a_link_or_a_full_path_never_leads_a_checkout_into_the_clone(team, tmp_path):
    clone = toy(tmp_path, team, grammar=["real.txt"])
    (clone.path / "words.txt").rename(clone.path / "real.txt")
    (clone.path / "words.txt").symlink_to(clone.path / "real.txt")
    clone.save()
    clone.write({"real.txt": without("owl")["words.txt"]}).test(code=3)
    toml = settings(kind="command", grammar=["real.txt"], command=f"cat {clone.path}/real.txt")
    assert 'write "real.txt"' in clone.write({"parsemine.toml": toml}).cli("test", code=1).stderr


def test_outside_git_it_can_parse_and_not_test(tmp_path):
    clone = toy(tmp_path)
    shutil.rmtree(clone.path / ".git")
    assert len(clone.parse()) == len(SENTENCES)
    assert "run `git init`" in clone.cli("test", code=1).stderr


def test_a_command_that_fails_on_everything_on_both_sides_does_not_pass(team, tmp_path):
    clone = toy(tmp_path, team, SENTENCES[:3], command=ONCE_A_FILE.replace("parser.py", "typo.py"))
    assert "can't open file" in clone.write(without("owl")).cli("test", code=1).stderr


def test_a_clone_of_one_branch_does_not_take_it_for_the_base_branch(team, tmp_path):
    clone = toy(tmp_path, team)
    clone.git("branch", "topic")
    clone.git(
        "clone", "-q", "--single-branch", "-b", "topic", clone.path, single := tmp_path / "one"
    )
    assert "the base branch is not known" in clone.cli("test", cwd=single, code=1).stderr


def test_the_settings_name_the_forge_of_an_unknown_host(team, tmp_path):
    clone = toy(tmp_path, team, gate={"forge": "gitlab"})
    clone.git("remote", "add", "origin", "https://code.example.org/lab/g.git")
    clone.save(without("owl"))
    (finding,) = clone.test("--against", "HEAD~1", code=3)["findings"]
    assert finding["edits"][0]["url"].startswith("https://code.example.org/lab/g/-/blob/")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_edit_in_a_large_lexicon_that_is_also_renamed_is_proven(team, tmp_path, encoding):
    def save(name, words):
        (clone.path / "lexicon").mkdir(exist_ok=True)
        (clone.path / "lexicon" / name).write_text(lines(words), encoding=encoding)

    build = f"iconv -f {encoding} -t utf-8 lexicon/* > words.txt"
    clone = toy(tmp_path, team, grammar=["lexicon"], build=build)
    words = [*(f"word{number}" for number in range(6000)), *WORDS]
    save("old.txt", words)
    clone.save({"words.txt": ""})
    (clone.path / "lexicon/old.txt").unlink()
    save("new.txt", [word for word in words if word != "owl"])
    (finding,) = clone.test(code=3)["findings"]
    first = finding["edits"][0]
    assert (first["before"], first["after"], first["proven"]) == ("owl", None, True)
    assert (first["path"], first["present_line"] >= 6000) == ("lexicon/new.txt", True)
