"""The lines of a grammar's files that changed since a commit, each with the definition that it lies in."""

import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import islice
from pathlib import Path

from parsemine.errors import Invalid
from parsemine.project import git, hunks, snapshots
from parsemine.project.snapshots import Snapshot
from parsemine.schemas.edits import LONGEST_LINE, MOST_BYTES, MOST_LINES, ChangedLine, Edits

# A definition starts with what it defines, and then an arrow, := or the like. At the left margin, a
# plain colon or equals sign will do. This fits BNF, yacc, Lark, TDL, XLE, Greynir and Link Grammar.
_HEAD = re.compile(
    r"""\s*(?P<name>[^\s|({\[&"'#%;$]\S*?)\s*(?:::=|:[=+<]|-+>|→)"""
    r"""|(?P<names>[^\s|({\[&"'#%;$][^"'(){}|]*?)\s*[:=]"""
)
_FURTHEST_HEAD = 500  # lines above
# A line of a hunk is taken for the new form of an old one if they have this share in common.
_ALIKE = 0.5
_LARGEST_MATCHED = 2500  # old lines times new lines of a hunk


class NoHistory(Exception):
    """Why the clone cannot tell what changed."""


def since(commit: str, paths: Sequence[Path]) -> Edits:
    """Up to the files as they are now, committed or not."""
    try:
        return _limited(
            commit, (line for path in paths for line in _in_path(commit, path.resolve()))
        )
    except Invalid as error:
        raise NoHistory(error.detail) from None


def between(commit: str, old: Snapshot, new: Snapshot) -> Edits:
    return _limited(commit, _lines(old, new))


def _limited(commit: str, changed: Iterable[ChangedLine]) -> Edits:
    lines, kept, room = iter(changed), [], MOST_BYTES - 1000
    for line in islice(lines, MOST_LINES):
        if (room := room - len(line.model_dump_json().encode()) - 1) < 0:
            break
        kept.append(line)
    return Edits(since=commit, lines=kept, left_out=(room < 0) + sum(1 for _ in lines))


def _in_path(commit: str, path: Path) -> Iterator[ChangedLine]:
    if not (top := git.top(path if path.is_dir() else path.parent)):
        raise NoHistory(f"{path} is in no git repository")
    if not (known := git.resolve(commit, top)):
        raise NoHistory(
            f"the clone lacks the baseline's commit {commit}; fetch more of its history"
        )
    wanted = [path.relative_to(top).as_posix()]
    old, new = (
        {name: entry for name, entry in files.items() if snapshots.is_within(name, wanted)}
        for files in (
            snapshots.of_commit(top, known, wanted),
            snapshots.of_working_tree(top, wanted),
        )
    )
    return _lines(old, snapshots.with_digests(new))


def _lines(old: Snapshot, new: Snapshot) -> Iterator[ChangedLine]:
    for file in hunks.changed_files(old, new):
        name = file.path.encode(errors="surrogateescape").decode(errors="replace")
        before, after = (_decoded(b"".join(lines)).split("\n") for lines in (file.old, file.new))
        for hunk in file.hunks if file.is_text else ():
            yield from _of_hunk(name, before, after, hunk.removed, hunk.added)


def _decoded(content: bytes) -> str:
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\0", "")


def _of_hunk(
    path: str, old: list[str], new: list[str], removed: range, added: range
) -> Iterator[ChangedLine]:
    for was, now in _paired(old, new, removed, added):
        before, after = _cut(None if was is None else old[was], None if now is None else new[now])
        if (before or "").split() != (after or "").split():
            definition = _definition(new, now or 0) if was is None else _definition(old, was)
            line = (was or 0 if now is None else now) + 1
            yield ChangedLine(
                path=path, line=line, before=before, after=after, definition=definition
            )


def _paired(
    old: list[str], new: list[str], removed: range, added: range
) -> Iterator[tuple[int | None, int | None]]:
    if len(removed) == len(added):
        yield from zip(removed, added, strict=True)
        return
    left = list(added)
    for was in removed:
        rivals = left if len(removed) * len(added) <= _LARGEST_MATCHED else []
        fits = {
            now: SequenceMatcher(None, old[was].split(), new[now].split()).ratio() for now in rivals
        }
        best = max(fits, key=fits.__getitem__, default=None)
        if best is not None and fits[best] >= _ALIKE:
            left.remove(best)
            yield was, best
        else:
            yield was, None
    yield from ((None, now) for now in left)


def _cut(before: str | None, after: str | None) -> tuple[str | None, str | None]:
    """A long line is cut around its first difference."""
    pairs = zip(before or "", after or "", strict=False)
    same = next(
        (at for at, (one, other) in enumerate(pairs) if one != other),
        min(len(before or ""), len(after or "")),
    )
    is_long = max(len(before or ""), len(after or "")) > LONGEST_LINE
    start = max(same - LONGEST_LINE // 4, 0) if is_long else 0
    return before and before[start : start + LONGEST_LINE], after and after[
        start : start + LONGEST_LINE
    ]


def _definition(lines: list[str], number: int) -> str | None:
    for place in range(number, max(number - _FURTHEST_HEAD, -1), -1):
        line = lines[place][:2000]
        if (
            place < number
            and line.partition("%")[0].rstrip().endswith(";")
            and not line.lstrip().startswith(("#", ";"))
        ):
            return None  # the definition above has ended
        if head := _HEAD.match(line):
            return (head["name"] or head["names"])[:LONGEST_LINE]
    return None
