"""The web pages of a repository: its address, and the forms of links into it. Both sides use this."""

import re
from typing import NamedTuple
from urllib.parse import urlsplit

from parsemine.choices import Forge


class LinkForms(NamedTuple):
    """Each follows the repository's address."""

    commit: str
    comparison: str
    line: str


_FORMS = {
    Forge.GITHUB: LinkForms(
        "/commit/{new}", "/compare/{old}...{new}", "/blob/{new}/{path}#L{line}"
    ),
    Forge.GITLAB: LinkForms(
        "/-/commit/{new}", "/-/compare/{old}...{new}", "/-/blob/{new}/{path}#L{line}"
    ),
    Forge.GITEA: LinkForms(
        "/commit/{new}", "/compare/{old}...{new}", "/src/commit/{new}/{path}#L{line}"
    ),
    Forge.BITBUCKET: LinkForms(
        "/commits/{new}", "/branches/compare/{new}%0D{old}", "/src/{new}/{path}#lines-{line}"
    ),
}
_BITBUCKET_SERVER = LinkForms(
    "/commits/{new}",
    "/compare/commits?sourceBranch={new}&targetBranch={old}",
    "/browse/{path}?at={new}#{line}",
)
_AZURE = LinkForms(
    "/commit/{new}",
    "/branchCompare?baseVersion=GC{old}&targetVersion=GC{new}",
    "?path=/{path}&version=GC{new}&line={line}&lineEnd={next_line}&lineStartColumn=1&lineEndColumn=1",
)
_BY_WORD_IN_HOST = {
    "github": Forge.GITHUB,
    "gitlab": Forge.GITLAB,
    **dict.fromkeys(("gitea", "forgejo", "codeberg"), Forge.GITEA),
}
# From an address that git fetches from, made one of https, to that of the pages.
_TO_PAGES = [
    (r"https://[\w.-]+\.(github\.com|gitlab\.com|bitbucket\.org)/(.+)", r"https://\1/\2"),
    (
        r"https://(?:ssh\.dev\.azure|vs-ssh\.visualstudio)\.com/v3/([^/]+/[^/]+)/([^/]+)",
        r"https://dev.azure.com/\1/_git/\2",
    ),
    (r"(https?://(?![^/]*git(?:hub|lab|ea)).+)/scm/~([^/]+)/([^/]+)", r"\1/users/\2/repos/\3"),
    (r"(https?://(?![^/]*git(?:hub|lab|ea)).+)/scm/([^/]+)/([^/]+)", r"\1/projects/\2/repos/\3"),
]


def pages_of(address: str) -> str:
    for pattern, replacement in _TO_PAGES:
        if found := re.fullmatch(pattern, address):
            return found.expand(replacement)
    return address


def link_forms(pages: str, forge: Forge | None) -> LinkForms | None:
    """None where neither `forge` nor the address says what serves the pages."""
    host, path = urlsplit(pages).hostname or "", urlsplit(pages).path
    if forge in (None, Forge.BITBUCKET) and re.search(
        r"/(projects|users)/[^/]+/repos/[^/]+$", path
    ):
        return _BITBUCKET_SERVER
    if forge:
        return _FORMS[forge]
    if "/_git/" in path:
        return _AZURE
    if host == "bitbucket.org":
        return _FORMS[Forge.BITBUCKET]
    is_alias = not host.rpartition(".")[2].isalpha()  # such as github.com-work
    named = (forge for word, forge in _BY_WORD_IN_HOST.items() if word in host and not is_alias)
    return next(map(_FORMS.get, named), None)
