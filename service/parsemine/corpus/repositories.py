"""Addresses in the web pages of a run's repository. Each is None where something is not known."""

from urllib.parse import quote, urlsplit

from parsemine.choices import Forge
from parsemine.corpus.tables import RunRow

# For a commit, for what lies between two, and for a line.
_PATHS = {
    Forge.GITHUB: ("commit/{new}", "compare/{old}...{new}", "blob/{new}/{path}#L{line}"),
    Forge.GITLAB: ("-/commit/{new}", "-/compare/{old}...{new}", "-/blob/{new}/{path}#L{line}"),
    Forge.GITEA: ("commit/{new}", "compare/{old}...{new}", "src/commit/{new}/{path}#L{line}"),
    Forge.BITBUCKET: (
        "commits/{new}",
        "branches/compare/{new}%0D{old}",
        "src/{new}/{path}#lines-{line}",
    ),
}
_IN_HOST = {
    "gitlab": Forge.GITLAB,
    "bitbucket": Forge.BITBUCKET,
    **dict.fromkeys(("gitea", "forgejo", "codeberg"), Forge.GITEA),
}


def _address(run: RunRow, kind: int, **parts: object) -> str | None:
    if not run.repository or not all(parts.values()):
        return None
    host = urlsplit(run.repository).hostname or ""
    guessed = next((forge for name, forge in _IN_HOST.items() if name in host), Forge.GITHUB)
    quoted = {name: quote(str(part), "/" * (name == "path")) for name, part in parts.items()}
    return f"{run.repository}/{_PATHS[Forge(run.forge or guessed)][kind].format(**quoted)}"


def commit_url(run: RunRow) -> str | None:
    return _address(run, 0, new=run.commit)


def comparison_url(run: RunRow, baseline: RunRow) -> str | None:
    is_comparable = baseline.repository in (None, run.repository) and baseline.commit != run.commit
    return _address(run, 1, new=run.commit, old=baseline.commit) if is_comparable else None


def line_url(run: RunRow, commit: str | None, path: str, line: int) -> str | None:
    return _address(run, 2, new=commit, path=path, line=line)
