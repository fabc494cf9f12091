"""Finds the current build's commit, branch and ancestors, from GitHub Actions, GitLab CI or git."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from parsemine.choices import Forge
from parsemine.project import git, remotes

# An ancestor's hash is cut to this many digits, so that 200 hashes fit in a URL that proxies accept.
_DIGITS = 12
_LONGEST_SUBJECT, _LONGEST_ADDRESS = 200, 500  # the longest that the service accepts


@dataclass
class _Place:
    commit: str
    branch: str
    default_branch: str
    target: str = ""  # the branch that a change request is to be merged into
    start: str = ""  # the commit of the target that a change request builds on
    before: str = ""  # where the branch stood before this push
    time: str = ""
    forced: bool | None = None  # whether the push was forced; None if that is not known


def _env(name: str) -> str:
    return os.environ.get(name, "")


def detect(
    commit: str | None, branch: str | None = None, target: str | None = None
) -> dict[str, Any]:
    """The fields of a `Build` that CI or git can supply.

    The arguments are the values that the user gave on the command line.
    """
    place = _place()
    if commit and place.commit not in (commit, git.resolve(commit) or commit):
        place = _Place(commit, place.branch, place.default_branch, place.target)
    if target and target != place.target:
        place.target, place.start = target, ""
    return _described(place, commit, branch)


def of_commit(commit: str) -> dict[str, Any]:
    """The fields of a `Build` for a commit of this repository other than the one being built."""
    return _described(_Place(commit, "", "", forced=False), commit, None)


def start_of_request(commit: str) -> str:
    """The commit that the change request builds on, according to CI.

    It is empty if `commit` is not being built as a change request, or if CI does not say.
    """
    place = _place()
    return place.start if place.target and git.resolve(place.commit) == commit else ""


def refusal() -> str | None:
    """Why git refuses to work in this clone, as when another user owns it. None if git works."""
    try:
        git.top(Path.cwd())
    except git.GitError as error:
        return error.detail
    return None


def is_in_ci() -> bool:
    return bool(_env("GITHUB_ACTIONS") or _env("GITLAB_CI"))


def _place() -> _Place:
    if _env("GITHUB_ACTIONS"):
        return _github()
    if _env("GITLAB_CI"):
        return _gitlab()
    branch = git.branch()
    return _Place(git.resolve("HEAD"), branch, git.default_branch(), forced=git.was_reset(branch))


def _described(place: _Place, commit: str | None, branch: str | None) -> dict[str, Any]:
    known = git.resolve(place.commit)
    found = {
        "branch": place.branch,
        "commit": commit or place.commit,
        "committed_at": place.time
        or (known and git.ask("show", "-s", "--format=%cI", known, "--")),
        "commit_subject": _subject(place, known),
        **(_repository() if known or not commit else {}),
        "target_branch": place.target,
        # A user who names the branch may well be speaking of another repository than this one.
        "default_branch": "" if branch else place.default_branch,
        "ancestors": [ancestor[:_DIGITS] for ancestor in _ancestors(place)] if place.commit else [],
    }
    said = {name: value for name, value in found.items() if value}
    return said if place.forced is None or place.target else said | {"forced": place.forced}


def _subject(place: _Place, known: str) -> str:
    subject = known and git.ask("show", "-s", "--format=%s", known, "--")
    if not subject and place.commit == _env("CI_COMMIT_SHA"):
        subject = _env("CI_COMMIT_TITLE")
    return subject.encode(errors="replace").decode()[:_LONGEST_SUBJECT]


def _repository() -> dict[str, str]:
    forge, remote = "", ""
    if _env("GITHUB_ACTIONS") and _env("GITHUB_SERVER_URL") and _env("GITHUB_REPOSITORY"):
        remote = f"{_env('GITHUB_SERVER_URL')}/{_env('GITHUB_REPOSITORY')}"
        forge = Forge.GITEA if _env("GITEA_ACTIONS") or _env("FORGEJO_ACTIONS") else Forge.GITHUB
    elif _env("GITLAB_CI") and _env("CI_PROJECT_URL"):
        forge, remote = Forge.GITLAB, _env("CI_PROJECT_URL")
    address = remotes.web_address(remote) if remote else remotes.of_origin()
    return {"repository": address, "forge": forge} if 0 < len(address) <= _LONGEST_ADDRESS else {}


def _ancestors(place: _Place) -> list[str]:
    if place.target:
        branches = f"refs/remotes/origin/{place.target}", f"refs/heads/{place.target}"
        if start := place.start or git.merge_base(place.commit, *branches):
            return git.history(start)
    before = [place.before] if place.before.strip("0") else []
    return list(dict.fromkeys([*git.history(place.commit)[1:], *before]))


def _github() -> _Place:
    event = _event()
    place = _Place(
        _env("GITHUB_SHA"), _env("GITHUB_REF_NAME"), event("repository", "default_branch")
    )
    if target := _env("GITHUB_BASE_REF"):
        place.target, head = target, event("pull_request", "head", "sha")
        # A fork's branch may have the target's name, and must not be mistaken for the target.
        if _env("GITHUB_HEAD_REF") not in ("", target):
            place.branch = _env("GITHUB_HEAD_REF")
        # By default the job checks out GitHub's merge of the head into the target.
        checked_out = git.resolve("HEAD")
        if head and head in (checked_out, *git.parents(checked_out)[1:]):
            place.commit = checked_out
        parents, base = git.parents(place.commit), event("pull_request", "base", "sha")
        if place.commit == head:
            place.start = git.merge_base(head, f"refs/remotes/origin/{target}", base)
        else:
            place.start = parents[0] if len(parents) == 2 else base
    elif target := event("merge_group", "base_ref"):
        place.target, place.start = (
            target.removeprefix("refs/heads/"),
            event("merge_group", "base_sha"),
        )
    else:
        place.forced = bool(event("forced"))
        place.before = "" if place.forced else event("before")
    return place


def _event() -> Callable[..., str]:
    """A function that reads a value from GitHub's event payload, given a path of keys."""
    try:
        payload = json.loads(Path(_env("GITHUB_EVENT_PATH")).read_bytes())
    except (OSError, ValueError):
        payload = None

    def read(*keys: str) -> str:
        found = payload
        for key in keys:
            found = found.get(key) if isinstance(found, dict) else None
        return str(found or "")

    return read


def _gitlab() -> _Place:
    place = _Place(_env("CI_COMMIT_SHA"), _env("CI_COMMIT_REF_NAME"), _env("CI_DEFAULT_BRANCH"))
    place.time, place.before = _env("CI_COMMIT_TIMESTAMP"), _env("CI_COMMIT_BEFORE_SHA")
    # GitLab does not say which pushes are forced. A shallow clone cannot tell either. Then `before` is
    # sent as an ancestor, and the service detects the force-push if the run of `before` descends from
    # this commit.
    place.forced = bool(place.before.strip("0")) and git.lacks(place.commit, place.before)
    place.before = "" if place.forced else place.before
    place.target = _env("CI_MERGE_REQUEST_TARGET_BRANCH_NAME")
    if place.target and place.branch == place.target:
        place.branch = f"merge-requests/{_env('CI_MERGE_REQUEST_IID')}"
    # The first variable is set only where the pipeline runs on the result of the merge.
    place.start = _env("CI_MERGE_REQUEST_TARGET_BRANCH_SHA") or _env(
        "CI_MERGE_REQUEST_DIFF_BASE_SHA"
    )
    return place
