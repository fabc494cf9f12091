"""Which changed lines are sent, and which of them a finding points at."""

from types import SimpleNamespace

import pytest

from parsemine.project import edits as grammar_edits
from parsemine.project import git
from parsemine.releases import edits
from parsemine.schemas.edits import MOST_BYTES, MOST_LINES
from parsemine.schemas.findings import Content
from tests.support.repositories import Repository


def changes(folder, old, new):
    repository = Repository(folder / "clone")
    (path := repository.path / "g [1].txt").write_bytes(old)
    repository.git("add", ".")
    start = repository.commit("main")
    path.write_bytes(new)
    return grammar_edits.since(start, [path])


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (b"np ->\n  det n\n  | pron\n", b"np ->\n  det n\n", [(3, "  | pron", None, "np")]),
        (
            b"v := verb &\n [ A + ].\n",
            b"; new\nv := verb &\n [ A - ].\n",
            [(1, None, "; new", None), (3, " [ A + ].", " [ A - ].", "v")],
        ),
        (
            b"a.n b.n:\n  S+ or O-;\n",
            b"a.n b.n:\n  S+;\n",
            [(2, "  S+ or O-;", "  S+;", "a.n b.n")],
        ),
        (b"s: a\n | b\n", b"s:  a\r\n | b\r\n", []),
        (b"s: \xe9\n", b"s: \xe8\n", [(1, "s: \xe9", "s: \xe8", "s")]),
    ],
    ids=["bnf", "tdl", "link-grammar", "spaces and line ends", "latin-1"],
)
def test_a_changed_line_comes_with_its_definition(tmp_path, old, new, expected):
    lines = changes(tmp_path, old, new).lines
    assert [(own.line, own.before, own.after, own.definition) for own in lines] == expected


@pytest.mark.parametrize("width", [1, 450])
def test_what_is_past_the_limits_is_counted_and_not_sent(tmp_path, width):
    sent = changes(tmp_path, b"", (b"x" * width + b"\n") * 6000)
    assert len(sent.lines) + sent.left_out == 6000
    assert len(sent.lines) <= MOST_LINES
    assert len(sent.model_dump_json(exclude_defaults=True)) <= MOST_BYTES


def test_a_missing_commit_or_repository_is_named(tmp_path):
    with pytest.raises(grammar_edits.NoHistory, match="in no git repository"):
        grammar_edits.since("abc", [tmp_path])
    with pytest.raises(grammar_edits.NoHistory, match="fetch more"):
        grammar_edits.since("abcdef12", [Repository(tmp_path / "clone").path])


@pytest.mark.parametrize(
    ("key", "first"),
    [
        ('[production="np -> pron"]', 3),
        ('[production="vp -> v pron"]', 7),
        ('[family="MV"]', 9),
        ('[type="verb"]', 9),
        ("walks", 10),
        ('[rule="absent"]', None),
    ],
)
def test_the_line_that_names_a_finding_comes_first(tmp_path, key, first):
    old = b"np ->\n n\n | pron\n# absent\nvp ->\n v\n | v pron\n<verb>:\n MVa+ or O+;\nruns walks: <verb>;\n"
    sent = changes(
        tmp_path, old, b"np ->\n n\n# \nvp ->\n v\n | v\n\n\n<verb>:\n O+;\nruns: <verb>;\n"
    )
    run = SimpleNamespace(edits=sent.model_dump(), commit="new", repository=None)
    pattern = {"key": key, "label": "", "kind": "rule", "sentences": 5}
    counts = {"explains": 5, "failed": 5, "parsed": 0, "baseline_failed": 0, "baseline_parsed": 5}
    finding = Content(
        label="", kind="rule", words=[], patterns=[pattern], alternatives=[], **counts
    )
    (shown,) = edits.behind(run, None, [finding])
    assert [edit.before for edit in shown[:1]] == (
        [old.decode().split("\n")[first - 1]] if first else []
    )


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("git@github.com:lab/g.git", "https://github.com/lab/g.git"),
        ("ssh://git@example.org:2222/lab/g", "https://example.org/lab/g"),
        ("https://ci:s@cret@example.org:8443/lab/g", "https://example.org:8443/lab/g"),
        ("/srv/git/g", ""),
        ("file:///srv/git/g", ""),
    ],
)
def test_a_remote_gives_its_web_address_and_never_its_password(remote, address):
    assert git.web_address(remote) == address
