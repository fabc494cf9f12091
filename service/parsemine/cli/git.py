"""What the checkout in the current folder knows. Anything that git cannot answer is empty."""

import re
import subprocess

from parsemine.choices import USUAL_BRANCHES

_DEPTH = 100


def output(*arguments: str) -> bytes:
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, timeout=10)
    except (OSError, subprocess.TimeoutExpired):
        return b""
    return done.stdout if done.returncode == 0 else b""


def ask(*arguments: str) -> str:
    try:
        return output(*arguments).decode().strip()
    except UnicodeDecodeError:
        return ""


def resolve(name: str) -> str:
    return name and ask("rev-parse", "-q", "--verify", "--end-of-options", f"{name}^{{commit}}")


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


def web_address(remote: str) -> str:
    """That of a remote's pages, with no user or password. A folder has none."""
    if web := re.fullmatch(r"(https?://)(?:[^/]*@)?([^\s/?#@]+/[^\s?#]+)", remote):
        return web[1] + web[2]
    ssh = re.fullmatch(r"(?:ssh|git)://(?:[^/]*@)?([\w.-]+)(?::\d+)?/([^\s?#]+)", remote)
    ssh = ssh or re.fullmatch(r"(?:[^/@]+@)?([\w-]+\.[\w.-]+):/?(?!/)([^\s?#]+)", remote)
    return f"https://{ssh[1]}/{ssh[2]}" if ssh else ""
