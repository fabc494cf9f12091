"""The branch, commit and commit time of the build at hand: from GitHub Actions, GitLab CI or git."""

import os
import subprocess


def _git(*arguments: str) -> str | None:
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, text=True, timeout=10)
    except (OSError, subprocess.TimeoutExpired, UnicodeDecodeError):
        return None
    return done.stdout.strip() or None if done.returncode == 0 else None


def detect(commit: str | None) -> dict[str, str]:
    """What can be found out. `commit` is the one that the user named, if any."""
    env = os.environ.get
    time = None
    if env("GITHUB_ACTIONS"):
        # A fork's branch may have the base branch's name, and must not pass for it.
        head = env("GITHUB_HEAD_REF")
        branch = head if head and head != env("GITHUB_BASE_REF") else env("GITHUB_REF_NAME")
        built = env("GITHUB_SHA")
    elif env("GITLAB_CI"):
        branch, built = env("CI_COMMIT_REF_NAME"), env("CI_COMMIT_SHA")
        if branch and branch == env("CI_MERGE_REQUEST_TARGET_BRANCH_NAME"):
            branch = f"merge-requests/{env('CI_MERGE_REQUEST_IID')}"
        time = env("CI_COMMIT_TIMESTAMP") if commit in (None, built) else None
    else:
        branch, built = _git("symbolic-ref", "--short", "-q", "HEAD"), _git("rev-parse", "HEAD")
    commit = commit or built
    if commit and not time:
        time = _git("show", "-s", "--format=%cI", "--end-of-options", f"{commit}^{{commit}}", "--")
    found = {"branch": branch, "commit": commit, "committed_at": time}
    return {name: value for name, value in found.items() if value}
