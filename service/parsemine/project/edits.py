"""What the service is told of a grammar's change: its changed lines, and the definitions around them."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
# So that no setting of the user's, and no attribute of a file, changes what git prints.
_SETTINGS = "-c", "core.quotePath=false", "-c", "diff.autoRefreshIndex=false", "--literal-pathspecs"
_PLAIN_DIFF = (
    *(
        "-U0",
        "--text",
        "--no-ext-diff",
        "--no-textconv",
        "--no-color",
        "--no-renames",
        "--no-prefix",
    ),
    "--submodule=short",
)
_STATUS = (
    "status",
    "--porcelain",
    "-z",
    "--no-renames",
    "--untracked-files=all",
    "--ignore-submodules=none",
)


class NoHistory(Exception):
    """Why the clone cannot tell what changed."""


def since(commit: str, paths: Sequence[Path]) -> Edits:
    """Up to the files as they are now, committed or not."""
    try:
        resolved = [path.resolve() for path in paths]
        top = _top_with(commit, resolved)
        if outside := [path for path in resolved if not path.is_relative_to(top)]:
            raise NoHistory(
                f"{outside[0]} is not in {top}, the clone that has the baseline's commit"
            )
        wanted = [path.relative_to(top).as_posix() for path in resolved]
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
        if not (old or new):
            raise NoHistory(f"git ignores {wanted[0]}, so nothing says what it was before")
        # A file that is named alone may have had another name.
        if any(path in new and path not in old for path in wanted):
            present = snapshots.of_working_tree(top, ())
            suffixes = {Path(path).suffix for path in new.keys() - old.keys()}
            earlier = snapshots.of_commit(top, commit, ()).items()
            gone = {
                path: entry
                for path, entry in earlier
                if path not in present and Path(path).suffix in suffixes
            }
            sources_of_new = hunks.renamings(
                gone, {path: new[path] for path in new.keys() - old.keys()}
            )
            old |= {path: gone[path] for path in sources_of_new.values()}
        found = between(top, commit, old, new := snapshots.with_digests(new))
        changed = () if found.lines else hunks.changed_files(old, new)
        if binary := [file.path for file in changed if not file.is_text]:
            raise NoHistory(f"{binary[0]} has changed, but is no text")
        return found
    except (Invalid, OSError) as error:
        raise NoHistory(getattr(error, "detail", str(error))) from None


def _top_with(commit: str, paths: Sequence[Path]) -> Path:
    """Of the repository that has the commit: that of one of the paths, or one that has it as a submodule."""
    for path in paths:
        if not (top := git.top(path if path.is_dir() else path.parent)):
            raise NoHistory(f"{path} is in no git repository")
        while top and not git.resolve(commit, top):
            top = git.superproject(top)
        if top:
            return top
    raise NoHistory(f"the clone lacks the baseline's commit {commit}; fetch more of its history")


def between(top: Path, commit: str, old: Snapshot, new: Snapshot) -> Edits:
    """`old` and `new` are the grammar's files in the commit and in the working tree."""
    files = hunks.with_renamed_files(old, new)
    changed = [(file, edit) for file in files for edit in file.edits if _has_words(file, edit)]
    hunk_sizes = Counter((edit.path, edit.hunk) for _, edit in changed)

    def worthlessness(at: int) -> tuple[bool, int]:
        """Past the limits, comments go first, and then the largest hunks."""
        file, edit = changed[at]
        return not file.changes_code(edit), hunk_sizes[edit.path, edit.hunk]

    by_worth = sorted(range(len(changed)), key=worthlessness)
    authors = Authors(top, commit, files)
    described = (changed[at][0].described(changed[at][1]) for at in by_worth[:MOST_LINES])
    kept = _within(map(authors.signed, described), MOST_BYTES)
    lines = [line for _, line in sorted(zip(by_worth, kept, strict=False))]
    related = _within(related_to(files, old), MOST_RELATED_BYTES)
    return Edits(since=commit, lines=lines, left_out=len(changed) - len(lines), related=related)


def in_renamed_files(
    proven: Sequence[ChangedLine], changed: Sequence[ChangedLine], present: Snapshot
) -> list[ChangedLine]:
    """To a proof, a renamed file is one that is deleted and one that is added.

    This gives a proven line of the deleted file its place in the renamed one, as `changed` has that.
    """
    moved = {line.before: line for line in reversed(changed) if line.path in present}
    lines: dict[tuple[str, int, bool], ChangedLine] = {}
    for line in proven:
        if line.path not in present and (twin := moved.get(line.before)):
            place = twin.model_dump(include={"path", "line", "after", "stood_at", "has_link"})
            line = line.model_copy(update=place)
        lines.setdefault((line.path, line.line, line.after is None), line)
    return list(lines.values())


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

    def __init__(self, top: Path, start: str, files: Sequence[ChangedFile], end: str = "") -> None:
        self._commits: _ByLine = {}
        self._lacking: _ByLine = {}
        self._usual: str | None = None
        self._edited: set[str] = set()  # the files and submodules that differ from the last commit
        if not files or not (head := git.resolve(end or "HEAD", top)):
            return
        paths = sorted({file.submodule or file.path for file in files})
        where = "--", *(paths if len(paths) < _MOST_NAMED_PATHS else ())
        encodings = {file.path: file.encodings for file in files}

        def by_line(*command: str, heading: bytes = b"") -> _ByLine:
            return _by_line(
                heading + git.run(top, *_SETTINGS, *command, *_PLAIN_DIFF, *where), encodings
            )

        log = "log", "--reverse", "--format=commit %H", "--no-show-signature", "--no-follow"
        self._commits, self._lacking = (
            by_line(*log, f"{start}..{head}"),
            by_line(*log, f"{head}..{start}"),
        )
        if not end:
            self._commits |= by_line("diff", head, heading=b"commit \n")
            status = git.run(top, *_SETTINGS, *_STATUS, *where)
            self._edited = {os.fsdecode(row[3:]) for row in status.split(b"\0") if row}
        # Git's log does not show the lines of a submodule, or those that only a merge changed.
        self._usual = head if head != git.resolve(start, top) else None

    def signed(self, line: ChangedLine) -> ChangedLine:
        signs, text = (
            ((b"-", b"+"), line.before) if line.after is None else ((b"+", b"-"), line.after)
        )
        here, reversed_there = ((line.path, sign, (text or "").strip()) for sign in signs)
        line.lacks_commit = here not in self._commits and reversed_there in self._lacking
        is_edited = snapshots.is_within(line.path, self._edited)
        usual = None if is_edited else self._usual
        line.commit = self._commits.get(here, self._lacking.get(reversed_there, usual))
        line.has_link &= line.after is None or not is_edited
        return line


def _by_line(log: bytes, encodings: Mapping[str, Sequence[str]]) -> _ByLine:
    """`encodings` has those of each file's old side and of its new one."""
    commits: _ByLine = {}
    commit, path, is_header = None, "", False
    for line in log.split(b"\n"):
        if line.startswith(b"commit "):
            commit = line[7:].decode() or None
        elif line.startswith((b"diff ", b"@@")):
            is_header = line.startswith(b"diff ")
        elif is_header and line.startswith((b"--- ", b"+++ ")) and line[4:] != b"/dev/null":
            path = os.fsdecode(line[4:].rstrip(b"\t"))
        elif not is_header and line.startswith((b"-", b"+")) and path in encodings:
            text = hunks.decoded(line[1:], encodings[path][line.startswith(b"+")])[0]
            commits[path, line[:1], text.strip()] = commit
    return commits
