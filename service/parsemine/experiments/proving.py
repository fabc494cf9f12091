"""The proof of a whole test: each changed sentence's commit, and then its lines, within a budget of time."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import cache

from parsemine.adapters.protocol import Unusable
from parsemine.choices import Change, Unproven
from parsemine.experiments import lines
from parsemine.experiments.cases import Case, Cases
from parsemine.experiments.commits import WORKING_TREE, History, Step
from parsemine.experiments.lines import LineProver
from parsemine.experiments.pieces import Difference
from parsemine.experiments.smallest import Finder, Subject
from parsemine.experiments.trials import OutOfTime, Trials
from parsemine.project import git
from parsemine.project.builds import Workshop
from parsemine.project.edits import Authors
from parsemine.project.hunks import ChangedFile
from parsemine.project.snapshots import Snapshot
from parsemine.schemas.edits import MOST_CAUSES, Cause, ChangedLine, Proof, Unsettled

_LINES_OF_A_CAUSE = 50
_LONGEST_SUBJECT = 200


@dataclass(frozen=True)
class Effort:
    """What a proof came to, and what it cost."""

    proven: int
    unproven: dict[Unproven, int]
    loads: int
    parser_calls: int
    seconds: float
    shrunk: int = 0  # causes that got a smallest input; the figures above are without that work
    shrinking_seconds: float = 0


class Prover:
    """`progress` is told how many cases are settled, and how many loads that took."""

    def __init__(
        self,
        workshop: Workshop,
        start: str,
        cases: Cases,
        seconds: float,
        progress: Callable[[int, int], None],
    ) -> None:
        self._workshop, self._start, self._cases = workshop, start, cases
        self._began, self._settled = time.monotonic(), 0
        self._trials = Trials(
            workshop, cases.controls, seconds, lambda: progress(self._settled, self._trials.loads)
        )
        self._history = History(workshop.sources, self._trials, start)
        self._causes: dict[tuple[Change, frozenset[object]], Cause] = {}
        self._unproven = dict.fromkeys(cases.changed, Unproven.OUT_OF_TIME)
        self._subjects: dict[int, Subject] = {}  # by the id of their cause
        self.on_shrinking: Callable[[int, int], None] = lambda *_: None
        self._whole_change = cache(self._changed_lines)

    def run(self, *, shrink: bool = False) -> tuple[Proof, Effort]:
        try:
            # All commits are found before any lines, since a trial of a commit answers for all cases.
            for step in sorted(
                self._history.steps(self._cases.changed), key=lambda s: -len(s.cases)
            ):
                self._prove(step)
        except OutOfTime:
            pass
        groups = defaultdict(list)
        for case, reason in self._unproven.items():
            groups[case.change, Unproven.FLAKY if case in self._trials.flaky else reason].append(
                case.position
            )
        unproven = [Unsettled(change=c, reason=r, positions=at) for (c, r), at in groups.items()]
        causes = sorted(self._causes.values(), key=lambda cause: -len(cause.positions))[
            :MOST_CAUSES
        ]
        counts = {reason: 0 for _, reason in groups}
        for group in unproven:
            counts[group.reason] += len(group.positions)
        proven = sum(len(cause.positions) for cause in causes)
        seconds = time.monotonic() - self._began
        effort = Effort(proven, counts, self._trials.loads, self._trials.calls, round(seconds, 2))
        if shrink:
            self._shrink([cause for cause in causes if id(cause) in self._subjects])
            spent = round(time.monotonic() - self._began - seconds, 2)
            effort = replace(
                effort, shrunk=sum(bool(c.smallest) for c in causes), shrinking_seconds=spent
            )
        return Proof(causes=causes, unproven=unproven), effort

    def _shrink(self, causes: list[Cause]) -> None:
        done = 0
        self._trials.on_tick = lambda: self.on_shrinking(done, len(causes))
        with ExitStack() as stack, suppress(OutOfTime):
            finder = Finder(self._workshop, self._trials.tick, stack)
            for done, cause in enumerate(causes):  # noqa: B007
                with suppress(Unusable):
                    cause.smallest = finder.find(self._subjects[id(cause)])

    def _prove(self, step: Step) -> None:
        sides = self._history.files(step.good), self._history.files(step.bad)
        difference = Difference(self._workshop, *sides, self._cases.usage)
        prover = LineProver(difference, self._trials, step.cases, self._count_one)
        taken_back = []
        try:
            prover.run()
        finally:
            self._unproven |= prover.unproven
            for cause in prover.causes.values():
                shown = self._shown(step, difference, cause)
                grammars = sides[0], difference.snapshot(cause.lines)
                if all(line.counted_in for line in shown):
                    taken_back.append((cause, shown, grammars))
                else:
                    self._keep(cause.cases, cause.also, shown, grammars)
        for cause, shown, grammars in taken_back:
            later = list(self._history.later_steps(step, cause.cases))
            moved = {case for later_step in later for case in later_step.cases}
            self._keep(
                [case for case in cause.cases if case not in moved], cause.also, shown, grammars
            )
            self._settled -= len(moved)
            for later_step in later:
                self._prove(later_step)

    def _count_one(self) -> None:
        self._settled += 1

    def _keep(
        self,
        cases: Iterable[Case],
        also: list[Case],
        shown: list[ChangedLine],
        grammars: tuple[Snapshot, Snapshot],
    ) -> None:
        """`grammars`: the one before the cause's commit, and that one with the cause's lines."""
        steady = [case for case in cases if case not in self._trials.flaky]
        commit = shown[0].commit
        subject = commit and git.ask("show", "-s", "--format=%s", commit, "--")[:_LONGEST_SUBJECT]
        hunks = frozenset((line.commit, line.path, line.hunk) for line in shown)
        for change in {case.change for case in (*steady, *also)}:
            new = Cause(change=change, lines=shown, positions=[], commit_subject=subject or None)
            cause = self._causes.setdefault((change, hunks), new)
            cause.positions += [case.position for case in steady if case.change is change]
            cause.also += [case.position for case in also if case.change is change]
            broken = [case for case in steady if case.change is change is Change.REGRESSION]
            if broken:
                name = f"Broken by the edit to {shown[0].definition or shown[0].path}"[
                    :_LONGEST_SUBJECT
                ]
                self._subjects.setdefault(id(cause), Subject(*grammars, broken, name))
        for case in steady:
            del self._unproven[case]

    def _shown(self, step: Step, difference: Difference, cause: lines.Cause) -> list[ChangedLine]:
        edits = cause.lines[:_LINES_OF_A_CAUSE]
        described = [difference.files[edit.path].described(edit) for edit in edits]
        for twin in difference.sources_of(edits[0])[:1]:
            described.append(difference.files[twin.path].described(twin))
            described[-1].is_proven = False
        parent = git.resolve("HEAD") if step.bad == WORKING_TREE else git.parents(step.bad)[0]
        paths = sorted({edit.path for edit in edits})
        authors = (
            None
            if parent == step.good
            else Authors(self._workshop.project.top, step.good, paths, step.bad)
        )
        for line in described:
            line.commit = authors.signed(line).commit if authors else step.bad or None
        is_whole = (step.good, step.bad) == (self._start, self._history.line[-1])
        return described if is_whole else [self._as_it_stands(line, step) for line in described]

    def _as_it_stands(self, line: ChangedLine, step: Step) -> ChangedLine:
        """Other commits have moved the line. It gets the number that it has in the whole change."""
        texts = (line.before, line.after)
        alike = [
            other for other in self._whole_change(line.path) if (other.before, other.after) == texts
        ]
        alike = alike or [
            other
            for other in self._whole_change(line.path)
            if (
                other.after == line.after
                if line.after
                else other.before == line.before and not other.after
            )
        ]
        if not alike:
            commit = step.good if line.after is None else step.bad or None
            return line.model_copy(update={"counted_in": commit, "stood_at": None})
        best = min(
            alike,
            key=lambda other: (other.definition != line.definition, abs(other.line - line.line)),
        )
        return line.model_copy(update={"line": best.line, "stood_at": best.stood_at})

    def _changed_lines(self, path: str) -> list[ChangedLine]:
        entries = (self._history.files(commit).get(path) for commit in (self._start, WORKING_TREE))
        file = ChangedFile(path, *entries)
        return list(map(file.described, file.edits))
