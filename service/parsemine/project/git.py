"""Asks git, and never lets it write to the clone.

`run` raises where git fails. All else is about the current folder, and is empty where git has no answer.
"""

import os
import subprocess
from pathlib import Path

from parsemine.choices import USUAL_BRANCHES
from parsemine.errors import Invalid

_DEPTH = 100
# Each of these would write to the clone, or run its programs, when an index is read or written.
_OFF = "core.fsmonitor=false", "core.splitIndex=false", "core.sparseCheckout=false"
_SETTINGS = [
    word for setting in (*_OFF, f"core.hooksPath={os.devnull}") for word in ("-c", setting)
]
# A hook has these set for the top repository, and they would mislead git in a submodule.
_OF_HOOKS = "GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"


class GitError(Invalid):
    """Its detail has git's own words."""


def run(
    folder: Path,
    *arguments: str,
    stdin: bytes = b"",
    index: Path | None = None,
    good_codes: tuple[int, ...] = (0,),
) -> bytes:
    variables = {name: value for name, value in os.environ.items() if name not in _OF_HOOKS}
    variables |= {"GIT_OPTIONAL_LOCKS": "0", "LC_ALL": "C"}
    variables |= {"GIT_INDEX_FILE": str(index)} if index else {}
    try:
        done = subprocess.run(
            ["git", *_SETTINGS, *arguments],
            cwd=folder,
            env=variables,
            input=stdin,
            capture_output=True,
        )
    except OSError as error:
        raise GitError(f"git cannot be run: {error.strerror}") from None
    if done.returncode not in good_codes:
        raise GitError(f"git failed: {' '.join(done.stderr.decode(errors='replace').split())}")
    return done.stdout


def top(folder: Path) -> Path | None:
    """None outside any repository. One that git refuses, such as another user's, is an error."""
    if not any((above / ".git").exists() for above in (folder, *folder.parents)):
        return None
    return Path(os.fsdecode(run(folder, "rev-parse", "--show-toplevel").rstrip(b"\n")))


def superproject(top: Path) -> Path | None:
    """The top of the repository that has this one as a submodule."""
    found = run(top, "rev-parse", "--show-superproject-working-tree").rstrip(b"\n")
    return Path(os.fsdecode(found)) if found else None


def ask(*arguments: str) -> str:
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, timeout=10)
        return done.stdout.decode().strip() if done.returncode == 0 else ""
    except (OSError, subprocess.TimeoutExpired, UnicodeDecodeError):
        return ""


def resolve(name: str, repository: Path | None = None) -> str:
    question = "rev-parse", "-q", "--verify", "--end-of-options", f"{name}^{{commit}}"
    if name and repository:
        return run(repository, *question, good_codes=(0, 1)).decode().strip()
    return name and ask(*question)


def parents(commit: str) -> list[str]:
    """From the commit itself, since the log of a shallow clone hides those that it lacks."""
    header = (
        ask("cat-file", "commit", found).partition("\n\n")[0] if (found := resolve(commit)) else ""
    )
    return [line.split()[1] for line in header.splitlines() if line.startswith("parent ")]


def history(commit: str) -> list[str]:
    """The commit and its ancestors, each before its parents. Its first parents reach further back."""
    if not (found := resolve(commit)):
        return [commit]
    orders = ("--date-order", "--first-parent")
    recent, line = (ask("rev-list", f"-{_DEPTH}", order, found, "--").split() for order in orders)
    return list(dict.fromkeys([*recent, *line, *parents(line[-1])])) if line else [found]


def merge_base(commit: str, *branches: str) -> str:
    """With the first of these that the clone has."""
    tip = next(filter(None, map(resolve, branches)), "")
    return ask("merge-base", found, tip) if tip and (found := resolve(commit)) else ""


def default_branch() -> str:
    return ask("symbolic-ref", "-q", "refs/remotes/origin/HEAD").removeprefix(
        "refs/remotes/origin/"
    )


def branch() -> str:
    """On a detached HEAD, a branch that ends there: the default one if it does."""
    if attached := ask("symbolic-ref", "-q", "HEAD"):
        return attached.removeprefix("refs/heads/")
    refs = ask(
        "for-each-ref",
        "--points-at=HEAD",
        "--format=%(refname)",
        "refs/heads",
        "refs/remotes/origin",
    )
    names = [
        ref.removeprefix("refs/heads/").removeprefix("refs/remotes/origin/") for ref in refs.split()
    ]
    usual = [name for name in (default_branch(), *USUAL_BRANCHES) if name in names]
    return next((name for name in (*usual, *names) if name != "HEAD"), "")


def lacks(commit: str, earlier: str) -> bool:
    """Whether the clone is deep enough to show that `earlier` is no ancestor of the commit."""
    is_whole = resolve(commit) and ask("rev-parse", "--is-shallow-repository") == "false"
    return bool(is_whole) and not (
        resolve(earlier) and merge_base(commit, earlier) == resolve(earlier)
    )


def was_reset(branch: str) -> bool | None:
    """Whether the branch was moved back to HEAD. False if its remote is ahead; None if git cannot say."""

    def is_ahead(name: str) -> bool:
        return bool(merge_base("HEAD", name) == head != resolve(name))

    if not (branch and (head := resolve("HEAD"))):
        return None
    if is_ahead(f"refs/remotes/origin/{branch}"):
        return False
    return is_ahead(f"{branch}@{{1}}") or None
