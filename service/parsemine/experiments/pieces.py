"""The difference between two snapshots, as pieces that can be applied to the old one in any choice."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice

from parsemine.experiments.cases import Case
from parsemine.grammars import notation
from parsemine.grammars.guessing import Guesser
from parsemine.grammars.usage import FeatureUsage
from parsemine.project import edits, hunks
from parsemine.project.builds import Workshop
from parsemine.project.hunks import ChangedFile, LineEdit
from parsemine.project.snapshots import Snapshot
from parsemine.schemas.edits import MOST_LINES

# The lines of a hunk that change code, or else its other lines.
Piece = tuple[LineEdit, ...]
_SAYS_GENERATED = re.compile(
    r"@generated|(auto\S*|automatically|code|file)\W+(is |was )?generated|do not edit", re.I
)
_HEADER_LINES = 10
_MOST_GENERATED_HUNKS = 500  # a generated file with more is one piece
# The files in the order in which they are suspected.
_GRAMMAR, _OTHER_CODE, _IDLE, _COMMENTS = range(4)


@dataclass(frozen=True)
class Needs:
    """For each piece, those without which it probably does not build."""

    of: dict[Piece, set[Piece]]

    def with_needed(self, pieces: Collection[Piece]) -> frozenset[Piece]:
        return _closure(pieces, self.of)

    def without(self, pieces: Sequence[Piece], undone: Collection[Piece]) -> list[Piece]:
        """The pieces that can stay when some are undone."""
        needing = defaultdict(set)
        for piece, needed in self.of.items():
            for other in needed:
                needing[other].add(piece)
        gone = _closure(undone, needing)
        return [piece for piece in pieces if piece not in gone]


class Difference:
    def __init__(
        self, workshop: Workshop, old: Snapshot, new: Snapshot, usage: FeatureUsage
    ) -> None:
        self._sources, self._usage, self._old = workshop.sources, usage, old
        self._has_build = bool(workshop.project.parser.build)
        changed = hunks.changed_files(*map(self._sources.counting, (old, new)))
        self.files = {file.path: file for file in changed}
        # Unchanged files come from git where they can, since the user may go on editing.
        self._unchanged = {
            path: old[path] if path in old and old[path].mode == entry.mode else entry
            for path, entry in new.items()
            if path not in self.files
        }
        self._generated = set(filter(self._is_generated, self.files))
        self.pieces = [piece for file in changed for piece in self._pieces_of(file)]
        self._scores: dict[Case, dict[LineEdit, float]] = {}

    def _is_generated(self, path: str) -> bool:
        """It says so, or it has its name from a source such as 4.0.dict.m4."""
        says_so = any(map(_SAYS_GENERATED.search, self.files[path].new_text[:_HEADER_LINES]))
        return says_so or any(other.rpartition(".")[0] == path for other in self.files)

    def _pieces_of(self, file: ChangedFile) -> Iterable[Piece]:
        if file.path in self._generated and file.edits[-1].hunk >= _MOST_GENERATED_HUNKS:
            return [tuple(file.edits)]
        in_order = sorted(file.edits, key=lambda edit: (edit.hunk, not file.changes_code(edit)))
        parts = groupby(in_order, lambda edit: (edit.hunk, file.changes_code(edit)))
        return [tuple(part) for _, part in parts]

    def snapshot(self, chosen: Iterable[LineEdit]) -> Snapshot:
        """The old side with these edits."""
        by_path = defaultdict(set)
        for edit in chosen:
            by_path[edit.path].add(edit)
        files = dict(self._unchanged)
        # The grammar's files come last, so they are the newest when a build looks for work.
        for path in sorted(self.files, key=self._sources.is_grammar):
            if entry := self.files[path].with_only(by_path[path]):
                files[path] = replace(entry, is_stale=path in self._generated)
        return files

    def sources_of(self, edit: LineEdit) -> list[LineEdit]:
        """For an edit of a generated file, the same edits in the files that people write."""
        code = self.files[edit.path].code(edit)
        files = (file for path, file in self.files.items() if path not in self._generated)
        twins = (twin for file in files for twin in file.edits if file.code(twin) == code)
        return list(twins) if edit.path in self._generated else []

    @cached_property
    def _guesser(self) -> tuple[list[LineEdit], Guesser]:
        files = sorted(self.files.values(), key=lambda file: self._tier(file.path))
        of_code = (edit for file in files for edit in file.edits if file.changes_code(edit))
        guessed = list(islice(of_code, 4 * MOST_LINES))
        lines = [self.files[edit.path].described(edit) for edit in guessed]
        grammar = {
            path: entry for path, entry in self._old.items() if self._sources.is_grammar(path)
        }
        related = edits.related_to([file for file in files if file.path in grammar], grammar)
        return guessed, Guesser(lines, related, self._usage)

    def _tier(self, path: str) -> int:
        """A build writes a generated file anew. With no build, the parser never reads that file's source."""
        if self._has_build and path in self._generated:
            return _IDLE
        if not self._has_build and path.rpartition(".")[0] in self._generated:
            return _IDLE
        return _GRAMMAR if self._sources.is_grammar(path) else _OTHER_CODE

    def ranked(self, case: Case, pieces: Iterable[Piece]) -> list[Piece]:
        """The likeliest cause of the case first."""
        if case not in self._scores:
            guessed, guesser = self._guesser
            guesses = guesser.lines(case.parsed, case.error_at)
            self._scores[case] = {guessed[guess.line]: guess.score for guess in guesses}
        scores = self._scores[case]

        def rank(piece: Piece) -> tuple[int, float, bool]:
            file = self.files[piece[0].path]
            tier = self._tier(file.path) if file.changes_code(piece[0]) else _COMMENTS
            only_adds = all(edit.old is None for edit in piece)
            return tier, -max(scores.get(edit, 0) for edit in piece), only_adds

        return sorted(pieces, key=rank)

    def parts(self, piece: Piece) -> list[Piece]:
        """Its lines. A definition that comes or goes as a whole stays one part."""
        file, parts = self.files[piece[0].path], list[Piece]()
        for _, group in groupby(piece, lambda edit: (edit.new is None, id(file.definition(edit)))):
            lines = tuple(group)
            first, definition = lines[0], file.definition(lines[0])
            is_one_sided = all(None in (edit.old, edit.new) for edit in lines)
            has_head = definition and definition.first == (
                first.new if first.old is None else first.old
            )
            is_whole = definition and has_head and len(lines) >= sum(map(bool, definition.body))
            parts += [lines] if is_one_sided and is_whole else [(edit,) for edit in lines]
        return parts

    def needs_among(self, pieces: Sequence[Piece]) -> Needs:
        """A definition can go only with its uses, and a use can come only with its definition.

        The pieces that open and close a bracket need each other.
        """
        needs: defaultdict[Piece, set[Piece]] = defaultdict(set)
        for side in 0, 1:
            definers = self._definers(pieces, side)
            for piece in pieces if definers else ():
                code = (self.files[edit.path].code(edit)[side] for edit in piece)
                names = set(notation.used_names(" ".join(code)))
                for name in (names | {name.partition("_")[0] for name in names}) & definers.keys():
                    user, definer = piece, definers[name]
                    needs[user if side else definer].add(definer if side else user)
        for _, in_file in groupby(pieces, lambda piece: piece[0].path):
            opened, depth = list[Piece](), 0
            for piece in in_file:
                if change := self._depth_change(piece):
                    opened, depth = [*opened, piece], depth + change
                if opened and not depth:
                    for member in opened:
                        needs[member].update(opened)
                    opened = []
        return Needs(dict(needs))

    def _definers(self, pieces: Sequence[Piece], side: int) -> dict[str, Piece]:
        """The piece with the head of each name that only this side defines: 0 is the old, and 1 the new."""
        heads = (
            d.head for file in self.files.values() for d in file.outlines[1 - side].definitions
        )
        on_other_side = {name for head in heads for name in notation.defined_names(head)}
        definers: dict[str, Piece] = {}
        for piece in pieces:
            file = self.files[piece[0].path]
            for edit in piece:
                line = (edit.old, edit.new)[side]
                owner = None if line is None else file.outlines[side].owners[line]
                for name in notation.defined_names(owner.head) if owner else ():
                    if name not in on_other_side and name in file.code(edit)[side]:
                        definers.setdefault(name, piece)
        return definers

    def _depth_change(self, piece: Piece) -> int:
        sides = zip(*(self.files[edit.path].code(edit) for edit in piece), strict=True)
        before, after = (" ".join(map(notation.without_literals, lines)) for lines in sides)
        return sum(
            sign * (after.count(bracket) - before.count(bracket))
            for sign, brackets in ((1, "([{"), (-1, ")]}"))
            for bracket in brackets
        )


def _closure(pieces: Collection[Piece], steps: dict[Piece, set[Piece]]) -> frozenset[Piece]:
    found, waiting = set(pieces), list(pieces)
    while waiting:
        new = steps.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return frozenset(found)
