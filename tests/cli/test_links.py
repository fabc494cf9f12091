"""From a remote's address to the links of each forge."""

from types import SimpleNamespace

import pytest

from parsemine.corpus import repositories
from parsemine.project import remotes
from parsemine.schemas.runs import Build

GITHUB = "https://github.com/lab/g", "/commit/b2", "/compare/a1...b2", "/blob/b2/src/a%20b.tdl#L7"
GITLAB = (
    "https://gitlab.com/lab/g",
    "/-/commit/b2",
    "/-/compare/a1...b2",
    "/-/blob/b2/src/a%20b.tdl#L7",
)
GITEA = (
    "https://codeberg.org/lab/g",
    "/commit/b2",
    "/compare/a1...b2",
    "/src/commit/b2/src/a%20b.tdl#L7",
)
BITBUCKET = (
    "https://bitbucket.org/lab/g",
    "/commits/b2",
    "/branches/compare/b2%0Da1",
    "/src/b2/src/a%20b.tdl#lines-7",
)
ON_SERVER = (
    "/commits/b2",
    "/compare/commits?sourceBranch=b2&targetBranch=a1",
    "/browse/src/a%20b.tdl?at=b2#7",
)
AZURE = (
    *(
        "https://dev.azure.com/lab/nlp/_git/g",
        "/commit/b2",
        "/branchCompare?baseVersion=GCa1&targetVersion=GCb2",
    ),
    "?path=/src/a%20b.tdl&version=GCb2&line=7&lineEnd=8&lineStartColumn=1&lineEndColumn=1",
)


@pytest.fixture(autouse=True)
def ssh_settings(tmp_path, monkeypatch):
    """An `ssh -G` that knows two aliases."""
    cases = 'work|github.com-work) echo hostname github.com;; *) echo "hostname $2";;'
    (tmp_path / "ssh").write_text(f'#!/bin/sh\ncase "$2" in {cases} esac\n')
    (tmp_path / "ssh").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))


def links(remote, forge=None):
    address = Build(
        corpus="c", version="1", repository=remotes.web_address(remote) or None
    ).repository
    run, baseline = (
        SimpleNamespace(repository=address, forge=forge, commit=commit) for commit in ("b2", "a1")
    )
    line = repositories.line_url(run, "b2", "src/a b.tdl", 7)
    return [repositories.commit_url(run), repositories.comparison_url(run, baseline), line]


@pytest.mark.parametrize(
    ("remote", "expected"),
    [
        ("git@github.com:lab/g.git", GITHUB),
        ("ssh://git@ssh.github.com:443/lab/g.git", GITHUB),
        ("https://ci:s@cret@github.com/lab/g", GITHUB),
        ("work:lab/g.git", GITHUB),
        ("git@github.com-work:lab/g.git", GITHUB),
        ("ssh://git@altssh.gitlab.com:443/lab/g.git", GITLAB),
        ("git@codeberg.org:lab/g.git", GITEA),
        ("ssh://git@altssh.bitbucket.org:443/lab/g.git", BITBUCKET),
        (
            "ssh://git@code.example.org:7999/lab/g.git",
            ("https://code.example.org/projects/lab/repos/g", *ON_SERVER),
        ),
        (
            "https://u@example.org:8443/bb/scm/lab/g.git",
            ("https://example.org:8443/bb/projects/lab/repos/g", *ON_SERVER),
        ),
        (
            "git@bitbucket.example.org:~kim/g.git",
            ("https://bitbucket.example.org/users/kim/repos/g", *ON_SERVER),
        ),
        ("git@ssh.dev.azure.com:v3/lab/nlp/g", AZURE),
        ("lab@vs-ssh.visualstudio.com:v3/lab/nlp/g", AZURE),
        ("https://lab@dev.azure.com/lab/nlp/_git/g", AZURE),
    ],
)
def test_each_forge_gets_its_own_forms(remote, expected):
    assert links(remote) == [expected[0] + form for form in expected[1:]]


@pytest.mark.parametrize(
    "remote",
    [
        "/srv/git/g",
        "file:///srv/git/g",
        "git@github.com-home:lab/g",
        "home:lab/g",
        "git@example.org:lab/g",
    ],
)
def test_there_is_no_link_where_nothing_tells_the_forge(remote):
    assert links(remote) == [None] * 3


def test_a_forge_that_is_named_needs_no_telling_host():
    assert (
        links("ssh://git@example.org:2222/lab/g", "gitlab")[0]
        == "https://example.org/lab/g/-/commit/b2"
    )
