import os

import pytest

from parsemine.cli import build_info
from tests.support.repositories import Repository
from tests.support.service import command, jsonl


@pytest.fixture
def detect(monkeypatch):
    def inside(folder, variables=(), commit=None, **named):
        for name in [name for name in os.environ if name.startswith(("GITHUB_", "GITLAB_", "CI_"))]:
            monkeypatch.delenv(name)
        for name, value in dict(variables).items():
            monkeypatch.setenv(name, value)
        monkeypatch.chdir(folder)
        return build_info.detect(commit, **named)

    return inside


@pytest.fixture
def history(tmp_path):
    """main has the commits a and b, and topic has c on a."""
    repository = Repository(tmp_path / "origin")
    a, b = repository.commit("main"), repository.commit("main")
    return repository, a, b, repository.commit("topic", a)


def short(*commits):
    return [commit[:12] for commit in commits]


def test_from_git_alone(detect, history, tmp_path):
    repository, a, b, c = history
    assert detect(tmp_path) == {}
    found = detect(repository.path)
    assert (found["branch"], found["commit"], found["ancestors"]) == ("main", b, short(a))
    assert found["committed_at"].startswith("2026-05-28T")
    assert "ancestors" not in detect(repository.path, commit="release-7")
    repository.git("checkout", "-q", "--detach", c)
    found = detect(repository.path, target="main")
    assert (found["branch"], found["target_branch"], found["ancestors"]) == (
        "topic",
        "main",
        short(a),
    )


def test_a_branch_that_was_reset_is_forced_unless_its_remote_is_ahead(detect, history):
    repository, a, b, _ = history
    assert "forced" not in detect(repository.path)
    repository.git("reset", "-q", "--hard", a)
    assert detect(repository.path)["forced"] is True
    repository.git("update-ref", "refs/remotes/origin/main", b)
    assert detect(repository.path)["forced"] is False


def test_a_long_branch_does_not_hide_the_commit_that_it_was_merged_into(
    detect, history, monkeypatch
):
    repository, _, b, _ = history
    monkeypatch.setattr("parsemine.project.git._DEPTH", 3)
    for _ in range(4):
        repository.commit("topic")
    repository.commit("main", "main", "topic")
    assert b[:12] in detect(repository.path)["ancestors"]


def test_githubs_merge_starts_from_the_targets_tip_and_its_head_from_the_merge_base(
    detect, history
):
    repository, a, b, c = history
    assert detect(*repository.request("github", "topic", c, depth=1))["ancestors"] == short(b)
    folder, variables = repository.request("github", "main", c)
    found = detect(folder, variables)
    assert (found["branch"], found["target_branch"], found["ancestors"]) == (
        "7/merge",
        "main",
        short(b, a),
    )
    repository.git("checkout", "-q", c, at=folder)
    found = detect(folder, variables)
    assert (found["commit"], found["ancestors"]) == (c, short(a))


def test_gitlab_needs_no_checkout(detect, history, tmp_path):
    repository, a, b, c = history
    _, variables = repository.request("gitlab", "main", c)
    found = detect(
        tmp_path, variables | {"CI_COMMIT_TIMESTAMP": "t", "CI_COMMIT_BEFORE_SHA": "0" * 40}
    )
    assert (found["branch"], found["committed_at"], found["ancestors"]) == (
        "merge-requests/7",
        "t",
        short(a),
    )
    merged = variables | {"CI_MERGE_REQUEST_TARGET_BRANCH_SHA": b}
    assert detect(tmp_path, merged)["ancestors"] == short(b)


def test_a_clone_that_git_refuses_is_warned_of_and_the_upload_goes_on(team, history, tmp_path):
    (tmp_path / "r.jsonl").write_bytes(jsonl(["a"], ["b"]))
    arguments = "upload", tmp_path / "r.jsonl", "--parser", "p", "--corpus", "c", "--version", "1"
    done = command(
        *arguments, env=team.env | {"GIT_TEST_ASSUME_DIFFERENT_OWNER": "1"}, cwd=history[0].path
    )
    assert "ancestors are not known" in done.stderr and "safe.directory" in done.stderr
