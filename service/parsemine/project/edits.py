"""What the service is told of a grammar's change: its changed lines, and the definitions around them."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from parsemine.errors import Invalid
from parsemine.grammars import definitions, notation
from parsemine.project import git, hunks, snapshots, sources
from parsemine.project.hunks import ChangedFile
from parsemine.project.snapshots import Snapshot
from parsemine.schemas import Request
from parsemine.schemas.edits import (
    LONGEST_LINE,
    MOST_BYTES,
    MOST_LINES,
    MOST_RELATED_BYTES,
    ChangedLine,
    Edits,
    RelatedDefinition,
)

R = TypeVar("R", bound=Request)
_LONGEST_HEAD, _MOST_USES = 20_000, 5000  # as the service takes them
_MOST_NAMED_PATHS = 500  # on git's command line
# Related definitions are looked for in so many bytes of unchanged files.
_MOST_OUTLINED_BYTES = 3_000_000


class NoHistory(Exception):
    """Why the clone cannot tell what changed."""


def since(commit: str, paths: Sequence[Path]) -> Edits:
    """Up to the files as they are now, committed or not."""
    try:
        by_top: dict[Path, list[str]] = {}
        for path in map(Path.resolve, paths):
            if not (top := git.top(path if path.is_dir() else path.parent)):
                raise NoHistory(f"{path} is in no git repository")
            by_top.setdefault(top, []).append(path.relative_to(top).as_posix())
        top = next((top for top in by_top if git.resolve(commit, top)), None)
        if top is None:
            raise NoHistory(
                f"the clone lacks the baseline's commit {commit}; fetch more of its history"
            )
        resolved = (path.resolve() for path in paths)
        wanted = [path.relative_to(top).as_posix() for path in resolved if path.is_relative_to(top)]
        old, new = (
            {
                path: entry
                for path, entry in files.items()
                if path in wanted
                or (snapshots.is_within(path, wanted) and sources.may_be_code(path))
            }
            for files in (
                snapshots.of_commit(top, commit, wanted),
                snapshots.of_working_tree(top, wanted),
            )
        )
        return between(top, commit, old, snapshots.with_digests(new))
    except Invalid as error:
        raise NoHistory(error.detail) from None


def between(top: Path, commit: str, old: Snapshot, new: Snapshot) -> Edits:
    """`old` and `new` are the grammar's files in the commit and in the working tree."""
    files = hunks.changed_files(old, new)
    changed = [(file, edit) for file in files for edit in file.edits if _has_words(file, edit)]
    # Past the limits, comments go first.
    by_worth = sorted(
        range(len(changed)), key=lambda at: not changed[at][0].changes_code(changed[at][1])
    )
    authors = Authors(top, commit, [file.path for file in files])
    described = (changed[at][0].described(changed[at][1]) for at in by_worth[:MOST_LINES])
    kept = _within(map(authors.signed, described), MOST_BYTES)
    lines = [line for _, line in sorted(zip(by_worth, kept, strict=False))]
    related = _within(related_to(files, old), MOST_RELATED_BYTES)
    return Edits(since=commit, lines=lines, left_out=len(changed) - len(lines), related=related)


def _has_words(file: ChangedFile, edit: hunks.LineEdit) -> bool:
    before = [] if edit.old is None else file.old_text[edit.old].split()
    return before != ([] if edit.new is None else file.new_text[edit.new].split())


def _within(items: Iterable[R], most_bytes: int) -> list[R]:
    kept, room = [], most_bytes - 1000
    for item in items:
        if (room := room - len(item.model_dump_json(exclude_defaults=True).encode()) - 1) < 0:
            break
        kept.append(item)
    return kept


def related_to(files: Sequence[ChangedFile], old: Snapshot) -> Iterator[RelatedDefinition]:
    """Those of the old grammar, which made the parses that a guess looks at. The nearest come first."""
    edits = [(file, edit) for file in files for edit in file.edits if file.changes_code(edit)]
    changed = [found for file, edit in edits if (found := file.definition(edit))]
    if not changed:
        return
    names = (name for file, edit in edits for name in notation.used_names(file.code(edit)[0]))
    outlines = [file.outlines[0] for file in files]
    suffixes, room = {Path(file.path).suffix for file, _ in edits}, _MOST_OUTLINED_BYTES
    for path in sorted(old.keys() - {file.path for file in files}):
        if (
            Path(path).suffix in suffixes
            and room > 0
            and b"\0" not in (text := old[path].content())
        ):
            outlines.append(definitions.outline(hunks.decoded(text)))
            room -= len(text)
    everything = [definition for outline in outlines for definition in outline.definitions]
    for head, uses in definitions.around(changed, dict.fromkeys(names), everything):
        uses = [name for name in uses[:_MOST_USES] if len(name) <= LONGEST_LINE]
        yield RelatedDefinition(head=head[-_LONGEST_HEAD:], uses=uses)


# For a path, a sign (+ or -) and a line's text: the last commit that added or deleted that line.
_ByLine = dict[tuple[str, bytes, str], str | None]


class Authors:
    """Which commit brought each changed line, by the text that the commits since `start` add and delete.

    `end` is the last of those commits. With none, uncommitted edits count too. If `start` is on another
    branch, a line may also differ because of a commit that only `start` has.
    """

    def __init__(self, top: Path, start: str, paths: Sequence[str], end: str = "") -> None:
        self._commits: _ByLine = {}
        self._lacking: _ByLine = {}
        self._usual: str | None = None
        if not paths or not (head := git.resolve(end or "HEAD", top)):
            return
        plain = "-U0", "--no-ext-diff", "--no-textconv", "--no-color", "--no-renames", "--no-prefix"
        options = (
            "-c",
            "core.quotePath=false",
            "-c",
            "diff.autoRefreshIndex=false",
            "--literal-pathspecs",
        )
        where = "--", *(paths if len(paths) < _MOST_NAMED_PATHS else ())
        log = *options, "log", "--reverse", "--format=commit %H", "--no-show-signature", *plain
        self._commits = _by_line(git.run(top, *log, f"{start}..{head}", *where))
        self._lacking = _by_line(git.run(top, *log, f"{head}..{start}", *where))
        if not end:
            uncommitted = git.run(top, *options, "diff", *plain, head, *where)
            self._commits |= _by_line(b"commit \n" + uncommitted)
        # Git's log does not show the lines of a submodule, or those that only a merge changed.
        is_clean = end or not git.run(top, *options, "status", "--porcelain", *where)
        self._usual = head if is_clean and head != git.resolve(start, top) else None

    def signed(self, line: ChangedLine) -> ChangedLine:
        signs, text = (
            ((b"-", b"+"), line.before) if line.after is None else ((b"+", b"-"), line.after)
        )
        here, reversed_there = ((line.path, sign, (text or "").strip()) for sign in signs)
        line.lacks_commit = here not in self._commits and reversed_there in self._lacking
        line.commit = self._commits.get(here, self._lacking.get(reversed_there, self._usual))
        return line


def _by_line(log: bytes) -> _ByLine:
    commits: _ByLine = {}
    commit, path, is_header = None, "", False
    for line in log.split(b"\n"):
        if line.startswith(b"commit "):
            commit = line[7:].decode() or None
        elif line.startswith((b"diff ", b"@@")):
            is_header = line.startswith(b"diff ")
        elif is_header and line.startswith((b"--- ", b"+++ ")) and line[4:] != b"/dev/null":
            path = os.fsdecode(line[4:].rstrip(b"\t"))
        elif not is_header and line.startswith((b"-", b"+")):
            commits[path, line[:1], hunks.decoded(line[1:])[0].strip()] = commit
    return commits
