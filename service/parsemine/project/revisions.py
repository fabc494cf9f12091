"""Chooses the commit that the working tree is tested against, and says why."""

from dataclasses import dataclass

from parsemine.choices import USUAL_BRANCHES
from parsemine.errors import Invalid, quoted
from parsemine.project import git

_DEEPEN = "run `git fetch --unshallow`, or in CI fetch the whole history"


@dataclass(frozen=True)
class GitPosition:
    """Where the working tree stands. A field is empty where nothing is known."""

    head: str
    branch: str
    base_branch: str  # as the settings, CI or the remote name it
    target_branch: str = ""  # of a change request
    start: str = ""  # the commit of the target that the change request builds on


@dataclass(frozen=True)
class Revision:
    commit: str
    reason: str
    branch: str | None  # the base or target branch, if the commit is one of that branch's own


def _is_shallow() -> bool:
    return git.ask("rev-parse", "--is-shallow-repository") == "true"


def _tips(branch: str) -> list[str]:
    names = f"refs/remotes/origin/{branch}", f"refs/heads/{branch}"
    return list(filter(None, map(git.resolve, names)))


def _base_branch(position: GitPosition) -> str:
    """A repository with one branch and no remote has that one as its base."""
    named = position.base_branch or next(filter(_tips, USUAL_BRANCHES), "")
    others = git.ask("for-each-ref", "--format=%(refname)", "refs/heads", "refs/remotes").split()
    return named or (position.branch if others == [f"refs/heads/{position.branch}"] else "")


def named(name: str, position: GitPosition) -> Revision:
    if not (commit := git.resolve(name) or git.resolve(f"refs/remotes/origin/{name}")):
        advice = f"the clone is shallow, so {_DEEPEN}" if _is_shallow() else "check it, or fetch it"
        raise Invalid(f"--against: the clone has no commit {quoted(name)}; {advice}")
    return _revision(commit, "as --against asks", position)


def usual(position: GitPosition, *, has_edits: bool) -> Revision | None:
    """None for a repository's first commit. `has_edits`: the grammar differs from HEAD's."""
    base = position.target_branch or _base_branch(position)
    if position.target_branch and position.start:
        if not (start := git.resolve(position.start)):
            raise Invalid(f"the clone lacks {position.start}, where the change starts; {_DEEPEN}")
        return Revision(start, f"where the change left {base}", base)
    if not base:
        raise Invalid(
            "the base branch is not known; fetch it, set `base_branch` under [gate], or pass --against"
        )
    if position.branch != base or position.target_branch:
        tips = _tips(base)
        if not (start := tips and git.ask("merge-base", position.head, *tips) or ""):  # noqa: RUF021
            fetch = f"run `git fetch origin {base}:refs/remotes/origin/{base}`"
            advice = fetch if not tips else _DEEPEN if _is_shallow() else "they share no commit"
            raise Invalid(f"cannot tell where the branch left {base}; {advice}, or pass --against")
        if (
            position.branch or start != position.head
        ):  # else it is a detached HEAD on the base branch
            return _revision(start, f"where the branch left {base}", position)
    if has_edits:
        return _revision(position.head, "as the grammar has uncommitted edits", position)
    if not (parents := git.parents(position.head)):
        return None
    if not git.resolve(parents[0]):
        raise Invalid("the clone is shallow, and lacks HEAD's parent; run `git fetch --deepen 1`")
    return _revision(parents[0], f"the commit before HEAD on the base branch {base}", position)


def _revision(commit: str, reason: str, position: GitPosition) -> Revision:
    base = _base_branch(position)
    is_on_base = position.branch == base and not position.target_branch
    tips = [*_tips(base), *[position.head] * is_on_base] if base else []
    # The first parents of a branch are the commits that it stood at.
    stop = [f"^{parent}" for parent in git.parents(commit)[:1] if git.resolve(parent)]
    line = git.ask("rev-list", "--first-parent", *tips, *stop, "--").split() if tips else []
    return Revision(commit, reason, base if commit in line else None)
