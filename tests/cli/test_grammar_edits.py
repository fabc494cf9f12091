"""Which changed lines are sent, and which of them a finding points at."""

from types import SimpleNamespace
from uuid import uuid4

import pytest

from parsemine.project import edits as grammar_edits
from parsemine.project.hunks import ChangedFile
from parsemine.project.snapshots import FileEntry
from parsemine.releases import edits
from parsemine.schemas.edits import MOST_BYTES, MOST_LINES
from parsemine.schemas.findings import Content
from tests.support.projects import Clone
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
    run = SimpleNamespace(id=uuid4(), edits=sent.model_dump(), commit="new", repository=None)
    pattern = {"key": key, "label": "", "kind": "rule", "sentences": 5}
    counts = {"explains": 5, "failed": 5, "parsed": 0, "baseline_failed": 0, "baseline_parsed": 5}
    finding = Content(
        label="", kind="rule", words=[], patterns=[pattern], alternatives=[], **counts
    )
    (shown,) = edits.behind(run, None, [finding])
    assert [edit.before for edit in shown[:1]] == (
        [old.decode().split("\n")[first - 1]] if first else []
    )


LEXICON = "".join(f"entry{number} := noun.\n" for number in range(6000))


@pytest.fixture
def clone(tmp_path):
    return Clone(tmp_path)


def sent(clone, start, *paths):
    lines = grammar_edits.since(start, [clone.path / path for path in paths or ["."]]).lines
    return [(line.path, line.before, line.after, line.commit, line.has_link) for line in lines]


@pytest.mark.parametrize("named", [".", "words.tdl"])
def test_a_renamed_file_has_only_the_lines_that_changed(clone, named):
    start = clone.save({"lexicon.tdl": LEXICON})
    clone.git("mv", "lexicon.tdl", "words.tdl")
    end = clone.save({"words.tdl": LEXICON.replace("entry77 := noun", "entry77 := verb")})
    assert sent(clone, start, named) == [
        ("words.tdl", "entry77 := noun.", "entry77 := verb.", end, True)
    ]


def test_a_large_new_file_does_not_push_a_small_edit_past_the_limit(clone):
    start = clone.save({"rules.tdl": "s := a.\n"})
    clone.save({"lexicon.tdl": LEXICON, "rules.tdl": "s := b.\n"})
    assert "s := b." in [after for _, _, after, *_ in sent(clone, start)]


@pytest.mark.parametrize("named", [".", "lexicon", "lexicon/words.tdl"])
@pytest.mark.parametrize(
    "setting", ["diff.submodule=diff", "diff.ignoreSubmodules=all", "log.follow=true"]
)
def test_an_edit_in_a_submodule(clone, tmp_path, named, setting):
    (tmp_path / "other").mkdir()
    (other := Clone(tmp_path / "other")).save({"words.tdl": "a := noun.\n"})
    clone.git("-c", "protocol.file.allow=always", "submodule", "add", other.path, "lexicon")
    start = clone.save()
    clone.git("config", *setting.split("="))
    clone.write({"lexicon/words.tdl": "a := verb.\n"})
    edit = "lexicon/words.tdl", "a := noun.", "a := verb."
    assert sent(clone, start, named) == [(*edit, None, False)]
    clone.git("commit", "-qam", "change", at=clone.path / "lexicon")
    end = clone.save()
    assert sent(clone, start, named) == [(*edit, end, False)]


@pytest.mark.parametrize(
    ("encoding", "word", "damage"),
    [
        *(
            (encoding, "猫が走るのです", b"")
            for encoding in ("euc-jp", "shift-jis", "utf-16", "utf-16-be")
        ),
        ("shift-jis", "形容詞", b""),
        *(("euc-jp", "自動車", b""), ("utf-8", "café", b"; \xff\n"), ("cp1252", "cœur", b"")),
    ],
)
def test_lines_are_shown_in_their_own_encoding_even_where_git_is_told_not_to_diff(
    clone, encoding, word, damage
):
    def save(kind):
        (clone.path / "g.tdl").write_bytes(
            f"top := x.\n{word} := {kind}.\n".encode(encoding) + damage
        )
        return clone.save({".gitattributes": "*.tdl -diff\n"})

    start, edited = save("noun"), save("verb")
    last = edited if "16" in encoding else clone.save({"other.tdl": "\n"})
    assert last and sent(clone, start, "g.tdl") == [
        ("g.tdl", f"{word} := noun.", f"{word} := verb.", edited, True)
    ]


def test_some_of_the_edits_of_a_wide_file_give_a_wide_file(clone):
    def entry(text):
        return FileEntry("100644", text, clone.path, "g", data=text.encode("utf-16"))

    file = ChangedFile("g", entry("a\nb\nc\n"), entry("x\nb\nz\n"))
    assert file.with_only(file.edits[1:]).content() == "a\nb\nz\n".encode("utf-16")


def test_the_lines_of_a_file_with_uncommitted_edits_have_no_link(clone):
    start = clone.save({"g.tdl": "a := x.\nb := x.\n"})
    end = clone.save({"g.tdl": "a := x.\nb := y.\n"})
    clone.write({"g.tdl": "new := x.\na := x.\nb := y.\n", "untracked.tdl": "c := x.\n"})
    assert sent(clone, start) == [
        ("g.tdl", None, "new := x.", None, False),
        ("g.tdl", "b := x.", "b := y.", end, False),
        ("untracked.tdl", None, "c := x.", None, False),
    ]


def test_what_keeps_git_from_telling_the_lines_is_said(clone, monkeypatch):
    start = clone.save(
        {".gitignore": "made.tdl\n", "made.tdl": "a", "image": "\0a", "g.tdl": "a := x.\n"}
    )
    clone.write({"image": "\0b", "g.tdl": "a := y.\n"})
    for path, cause in (
        ("made.tdl", "git ignores made.tdl"),
        ("image", "image has changed, but is no text"),
    ):
        with pytest.raises(grammar_edits.NoHistory, match=cause):
            sent(clone, start, path)
    lost = clone.git("rev-parse", "HEAD:g.tdl")
    (clone.path / ".git/objects" / lost[:2] / lost[2:]).unlink()
    with pytest.raises(grammar_edits.NoHistory, match="git failed"):
        sent(clone, start, "g.tdl")
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    with pytest.raises(grammar_edits.NoHistory, match=r"dubious ownership.*safe\.directory"):
        sent(clone, start, "g.tdl")
