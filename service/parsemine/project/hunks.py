"""How two snapshots differ: their changed files, in the hunks of `git diff -U0`, line by line."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from parsemine.formats.decoding import encodings
from parsemine.grammars import definitions, notation
from parsemine.grammars.definitions import Definition, Outline
from parsemine.project import git, snapshots
from parsemine.project.snapshots import FileEntry, Snapshot
from parsemine.schemas.edits import LONGEST_LINE, ChangedLine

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
# A line of a hunk is taken for the new form of an old one if they have this share in common.
_ALIKE = 0.5
# A quoted word counts once, or else any two lines with quotation marks would be alike.
_WORD = re.compile(r"""(?:"[^"\s]*"|'[^'\s]*'|\w+|\S)""")
_MOST_RENAMING_PAIRS = 10_000  # gone files times added ones; past that, only equal files pair
_LARGEST_MATCHED = 2500  # old lines times new lines of a hunk


@dataclass(frozen=True)
class LineEdit:
    """One line that is deleted, added or replaced. Lines count from 0.

    In a file that is no text, one with neither line stands for the whole file.
    """

    path: str
    hunk: int  # among its file's
    old: int | None
    new: int | None
    old_place: int  # the old line that it is, or before which it goes
    new_place: int


def decoded(content: bytes, encoding: str | None = None) -> list[str]:
    """Its lines. A byte that does not fit the encoding spoils only its own character."""
    text = content.decode(encoding or encodings.likeliest(content), "replace")
    return text.removeprefix("\ufeff").replace("\r\n", "\n").split("\n")


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32 with its byte order, if the content is such text and comes back the same from it."""
    if b"\0" not in content or not (name := encodings.likeliest(content)).startswith(
        ("utf-16", "utf-32")
    ):
        return None
    if name in ("utf-16", "utf-32"):
        name += "-le" if content.startswith(b"\xff") else "-be"
    text = content.decode(name, "replace")
    return name if "\0" not in text and text.encode(name) == content else None


class ChangedFile:
    """`old` may be of another path, from which the file was renamed."""

    def __init__(self, path: str, old: FileEntry | None, new: FileEntry | None) -> None:
        self.path = path
        # Read now, so that the user may go on editing.
        self._entries = [e and replace(e, data=e.content()) for e in (old, new)]
        stored = [entry.content() if entry else b"" for entry in self._entries]
        # Git cannot compare wide text, so that is held as UTF-8.
        self._wide = list(map(_wide_encoding, stored))
        contents = [
            text.decode(wide).encode() if wide else text
            for text, wide in zip(stored, self._wide, strict=True)
        ]
        is_link = any(entry and entry.is_link for entry in self._entries)
        self.is_text = not is_link and not any(b"\0" in content for content in contents)
        self._contents = contents if self.is_text else [b"", b""]
        self._old, self._new = (re.findall(rb"[^\n]*\n|[^\n]+", text) for text in self._contents)
        self.encodings = list(map(encodings.likeliest, self._contents))
        self.old_text, self.new_text = map(decoded, self._contents, self.encodings)
        present = new or old
        assert present
        self.submodule = (
            path.removesuffix(present.path).rstrip("/") if path.endswith(present.path) else ""
        )
        self._was_renamed = bool(old and new and old.path != new.path)

    @cached_property
    def outlines(self) -> tuple[Outline, Outline]:
        mark = notation.comment_mark(self.old_text + self.new_text[len(self.old_text) :])
        return definitions.outline(self.old_text, mark), definitions.outline(self.new_text, mark)

    @cached_property
    def edits(self) -> list[LineEdit]:
        """In the order of the file."""
        found = [
            LineEdit(self.path, number, *lines)
            for number, (removed, added) in enumerate(self._hunks())
            for lines in self._aligned(removed, added)
        ]
        return found or [LineEdit(self.path, 0, None, None, 0, 0)]

    def _hunks(self) -> list[tuple[range, range]]:
        if not (self._old and self._new):
            return [(range(len(self._old)), range(len(self._new)))]
        with TemporaryDirectory(prefix="parsemine-") as folder:
            for name, content in zip(("old", "new"), self._contents, strict=True):
                Path(folder, name).write_bytes(content)
            diff = git.run(Path(folder), *_DIFF, "old", "new", good_codes=(0, 1))
        return [(_stretch(*header[:2]), _stretch(*header[2:])) for header in _HEADER.findall(diff)]

    def _aligned(
        self, removed: range, added: range
    ) -> Iterator[tuple[int | None, int | None, int, int]]:
        old, new = removed.start, added.start
        for old_partner, new_partner in (*self._pairs(removed, added), (removed.stop, added.stop)):
            yield from ((line, None, line, new) for line in range(old, old_partner))
            yield from ((None, line, old_partner, line) for line in range(new, new_partner))
            if old_partner < removed.stop:
                yield old_partner, new_partner, old_partner, new_partner
            old, new = old_partner + 1, new_partner + 1

    def _pairs(self, removed: range, added: range) -> list[tuple[int, int]]:
        """Each old line with its new form, in their order."""
        if len(removed) * len(added) > _LARGEST_MATCHED or len(removed) == len(added) == 1:
            return list(zip(removed, added, strict=True)) if len(removed) == len(added) else []
        # best[j] is the heaviest pairing of the old lines so far with the first j new ones.
        best: list[tuple[float, list[tuple[int, int]]]] = [(0, [])] * (len(added) + 1)
        for old in removed:
            row = best[:1]
            for at, new in enumerate(added):
                choices = [row[-1], best[at + 1]]
                share = _likeness(self.old_text[old], self.new_text[new])
                if share >= _ALIKE:
                    choices.append((best[at][0] + share, [*best[at][1], (old, new)]))
                row.append(max(choices, key=lambda choice: choice[0]))
            best = row
        return best[-1][1]

    def code(self, edit: LineEdit) -> tuple[str, str]:
        """Before and after, without comments."""
        old, new = self.outlines
        before = "" if edit.old is None else old.code[edit.old]
        return before, "" if edit.new is None else new.code[edit.new]

    def changes_code(self, edit: LineEdit) -> bool:
        before, after = self.code(edit)
        return before.split() != after.split() or edit.old is edit.new is None

    def definition(self, edit: LineEdit) -> Definition | None:
        old, new = self.outlines
        if edit.old is not None:
            return old.owners[edit.old]
        return None if edit.new is None else new.owners[edit.new]

    def described(self, edit: LineEdit) -> ChangedLine:
        before, after = _cut(
            None if edit.old is None else self.old_text[edit.old],
            None if edit.new is None else self.new_text[edit.new],
        )
        definition, mark = self.definition(edit), self.outlines[0].comment_mark
        is_deleted = edit.new is None and edit.old is not None
        uncommented = notation.without_comment(before or after or "", mark).strip()
        return ChangedLine.model_validate(
            {
                "path": self.path.encode(errors="surrogateescape").decode(errors="replace"),
                "line": (edit.old_place if is_deleted else edit.new_place) + 1,
                "before": before,
                "after": after,
                "definition": definition and definition.head[-LONGEST_LINE:],
                "hunk": edit.hunk,
                "comment_mark": mark,
                "is_comment": bool(uncommented) and not any(self.code(edit)),
                "has_link": not (self.submodule or (is_deleted and self._was_renamed)),
                "stood_at": min(edit.new_place + 1, len(self._new)) or None if is_deleted else None,
            }
        )

    def with_only(self, chosen: Collection[LineEdit]) -> FileEntry | None:
        """The old file with these of its edits. None where it then does not exist."""
        if len(chosen) in (0, len(self.edits)):
            return self._entries[bool(chosen)]
        lines, taken = [], 0
        for edit in filter(chosen.__contains__, self.edits):
            lines += self._old[taken : edit.old_place]
            lines += [] if edit.new is None else [self._new[edit.new]]
            taken = edit.old_place + (edit.old is not None)
        lines += self._old[taken:]
        data = b"".join(line if line.endswith(b"\n") else line + b"\n" for line in lines[:-1])
        data += b"".join(lines[-1:])
        if wide := self._wide[0] or self._wide[1]:
            data = data.decode(errors="replace").encode(wide)
        entry = self._entries[1] or self._entries[0]
        assert entry
        return replace(entry, data=data, digest=sha256(data).hexdigest())


def _likeness(old_line: str, new_line: str) -> float:
    """The share of their words that two lines have in common. Their characters only break ties."""
    share = SequenceMatcher(None, _WORD.findall(old_line), _WORD.findall(new_line)).ratio()
    if share < _ALIKE:
        return share
    return share + SequenceMatcher(None, old_line, new_line).quick_ratio() / 1000


def _stretch(first: bytes, count: bytes) -> range:
    length = int(count or 1)
    start = int(first) - bool(length)
    return range(start, start + length)


def _cut(before: str | None, after: str | None) -> tuple[str | None, str | None]:
    """A long line is cut around its first difference."""
    pairs = zip(before or "", after or "", strict=False)
    same = next(
        (at for at, (one, other) in enumerate(pairs) if one != other),
        min(len(before or ""), len(after or "")),
    )
    is_long = max(len(before or ""), len(after or "")) > LONGEST_LINE
    start = max(same - LONGEST_LINE // 4, 0) if is_long else 0
    kept = slice(start, start + LONGEST_LINE)
    return before and before[kept], after and after[kept]


def changed_files(old: Snapshot, new: Snapshot) -> list[ChangedFile]:
    return [
        ChangedFile(path, old.get(path), new.get(path)) for path in snapshots.differences(old, new)
    ]


def renamings(gone: Snapshot, added: Snapshot) -> dict[str, str]:
    """For each added file that has most of the lines of one that is gone, the path of that one."""
    if not 0 < len(gone) * len(added) <= _MOST_RENAMING_PAIRS:
        by_digest = {entry.digest: path for path, entry in gone.items()}
        return {
            path: by_digest.pop(entry.digest)
            for path, entry in added.items()
            if entry.digest in by_digest
        }
    unmatched, found = {path: set(entry.content().splitlines()) for path, entry in gone.items()}, {}
    for path, entry in sorted(added.items()):
        lines = set(entry.content().splitlines())
        shares = {
            source: len(lines & others) / max(len(lines), len(others), 1)
            for source, others in unmatched.items()
        }
        if (source := max(shares, key=shares.__getitem__, default=None)) and shares[
            source
        ] >= _ALIKE:
            found[path] = source
            del unmatched[source]
    return found


def with_renamed_files(old: Snapshot, new: Snapshot) -> list[ChangedFile]:
    """As `changed_files`, but a renamed file is one file, whose edits are those of its lines."""
    gone, added = (
        {path: side[path] for path in side.keys() - other.keys()}
        for side, other in ((old, new), (new, old))
    )
    new_paths = {source: path for path, source in renamings(gone, added).items()}
    return changed_files({new_paths.get(path, path): entry for path, entry in old.items()}, new)
