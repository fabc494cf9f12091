"""How two snapshots differ: their changed files, each in the hunks of `git diff -U0`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from parsemine.project import git, snapshots
from parsemine.project.snapshots import Entry, Snapshot

_HEADER = re.compile(rb"^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@", re.M)
# So that no setting of the user's changes the hunks. Line ends that a checkout converted are no change.
_DIFF = (
    *("diff", "--no-index", "--no-ext-diff", "--no-textconv", "--no-color", "--text", "-U0"),
    *(
        "--inter-hunk-context=0",
        "--diff-algorithm=myers",
        "--indent-heuristic",
        "--ignore-cr-at-eol",
    ),
)


@dataclass(frozen=True)
class Hunk:
    """Lines count from 0. An empty range stands where the other side's lines go."""

    path: str
    removed: range
    added: range


@dataclass(frozen=True)
class ChangedFile:
    path: str
    old_entry: Entry | None
    new_entry: Entry | None
    old: list[bytes]  # its lines, with their ends
    new: list[bytes]

    @cached_property
    def is_text(self) -> bool:
        is_link = any(entry and entry.is_link for entry in (self.old_entry, self.new_entry))
        return not is_link and not any(b"\0" in line for line in (*self.old, *self.new))

    @cached_property
    def hunks(self) -> list[Hunk]:
        if not (self.old and self.new and self.is_text):
            return [Hunk(self.path, range(len(self.old)), range(len(self.new)))]
        with TemporaryDirectory(prefix="parsemine-") as folder:
            Path(folder, "old").write_bytes(b"".join(self.old))
            Path(folder, "new").write_bytes(b"".join(self.new))
            diff = git.run(Path(folder), *_DIFF, "old", "new", good_codes=(0, 1))
        found = _HEADER.findall(diff)
        return [
            Hunk(self.path, _stretch(*numbers[:2]), _stretch(*numbers[2:])) for numbers in found
        ]


def _stretch(first: bytes, count: bytes) -> range:
    length = int(count or 1)
    start = int(first) - bool(length)
    return range(start, start + length)


def _lines(entry: Entry | None) -> list[bytes]:
    return re.findall(rb"[^\n]*\n|[^\n]+", entry.content()) if entry else []


def changed_files(old: Snapshot, new: Snapshot) -> Iterator[ChangedFile]:
    for path in snapshots.differences(old, new):
        before, after = old.get(path), new.get(path)
        yield ChangedFile(path, before, after, _lines(before), _lines(after))
