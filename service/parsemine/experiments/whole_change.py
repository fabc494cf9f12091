"""Finds the lines of one commit in the whole change, which goes from the baseline to the working tree."""

from collections.abc import Iterable
from functools import cache

from parsemine.experiments.commits import Step
from parsemine.experiments.pieces import Difference
from parsemine.project.hunks import LineEdit
from parsemine.project.snapshots import Snapshot
from parsemine.schemas.edits import ChangedLine


class WholeChange:
    def __init__(self, difference: Difference) -> None:
        self._difference = difference
        self._lines_of = cache(self._describe)

    def _describe(self, path: str) -> dict[LineEdit, ChangedLine]:
        file = self._difference.files.get(path)
        return {edit: file.described(edit) for edit in file.edits} if file else {}

    def counterpart(self, line: ChangedLine) -> LineEdit | None:
        """The edit that this line of a commit has become. None if a later commit took the line back."""
        lines = self._lines_of(line.path)

        def distance(edit: LineEdit) -> tuple[bool, bool, bool, int]:
            other = lines[edit]
            return (
                other.after != line.after,
                other.before != line.before,
                other.definition != line.definition,
                abs(other.line - line.line),
            )

        alike = (
            edit
            for edit, other in lines.items()
            if (line.after is not None and other.after == line.after)
            or (line.before is not None and other.before == line.before)
        )
        return min(alike, key=distance, default=None)

    def without(self, lines: Iterable[ChangedLine]) -> Snapshot:
        """The working tree, with what is left of these lines undone."""
        undone = set(map(self.counterpart, lines))
        pieces = self._difference.pieces
        return self._difference.snapshot(
            edit for piece in pieces for edit in piece if edit not in undone
        )

    def renumbered(self, line: ChangedLine, step: Step) -> ChangedLine:
        """Other commits have moved the line. It gets the number that it has in the whole change.

        A line that a later commit changed again keeps the number that it had in its own commit.
        """
        edit = self.counterpart(line)
        present = self._lines_of(line.path)[edit] if edit else None
        if present and present.after == line.after:
            return line.model_copy(update={"line": present.line, "stood_at": present.stood_at})
        commit = step.good if line.after is None else step.bad or None
        return line.model_copy(update={"counted_in": commit, "stood_at": None})
