"""The proof of a whole test: each changed sentence's commit, and then its lines, within a budget of time."""

import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import cached_property

from parsemine.adapters.protocol import Unusable
from parsemine.choices import Change, Unproven
from parsemine.experiments import lines
from parsemine.experiments.cases import Case, ProofCases
from parsemine.experiments.commits import WORKING_TREE, CommitHistory, Step
from parsemine.experiments.lines import LineProver
from parsemine.experiments.pieces import Difference
from parsemine.experiments.smallest import CauseToShrink, SmallestInputFinder
from parsemine.experiments.trials import OutOfTime, TrialRunner
from parsemine.experiments.whole_change import WholeChange
from parsemine.project import git
from parsemine.project.builds import Workshop
from parsemine.project.edits import Authors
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


@dataclass(frozen=True)
class _Found:
    """A cause, as it was proven within one step of the history."""

    cases: list[Case]
    also: list[Case]
    lines: list[ChangedLine]
    grammars: tuple[Snapshot, Snapshot]  # the one before the step, and that one with the lines


class Prover:
    """`progress` is told how many cases are settled, and how many loads that took."""

    def __init__(
        self,
        workshop: Workshop,
        start: str,
        cases: ProofCases,
        seconds: float,
        progress: Callable[[int, int], None],
    ) -> None:
        self._workshop, self._start, self._cases = workshop, start, cases
        self._began, self._settled = time.monotonic(), 0
        self._trials = TrialRunner(
            workshop, cases.controls, seconds, lambda: progress(self._settled, self._trials.loads)
        )
        self._history = CommitHistory(workshop.sources, self._trials, start)
        self._causes: dict[tuple[Change, frozenset[object]], Cause] = {}
        self._unproven = dict.fromkeys(cases.changed, Unproven.OUT_OF_TIME)
        self._subjects: dict[int, CauseToShrink] = {}  # by the id of their cause
        self.on_shrinking: Callable[[int, int], None] = lambda *_: None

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
            finder = SmallestInputFinder(self._workshop, self._trials.tick, stack)
            for done, cause in enumerate(causes):  # noqa: B007
                with suppress(Unusable):
                    cause.smallest = finder.find(self._subjects[id(cause)])

    @cached_property
    def _whole_change(self) -> WholeChange:
        before, after = map(self._history.files, (self._start, WORKING_TREE))
        return WholeChange(Difference(self._workshop, before, after, self._cases.usage))

    def _prove(self, step: Step) -> None:
        """Lines that end in the present grammar are kept even if the time runs out."""
        before, after = self._history.files(step.good), self._history.files(step.bad)
        difference = Difference(self._workshop, before, after, self._cases.usage)
        prover = LineProver(difference, self._trials, step.cases, self._count_one)
        is_present = self._history.is_present(step.bad)
        try:
            prover.run()
        finally:
            self._unproven |= prover.unproven
            found = [
                _Found(
                    cause.cases,
                    cause.also,
                    self._shown(step, difference, cause),
                    (before, difference.snapshot(cause.lines)),
                )
                for cause in prover.causes.values()
            ]
            for proof in found if is_present else ():
                self._keep(step, proof)
        if not is_present:
            self._prove_anew(step, self._keep_what_still_holds(step, found))

    def _keep_what_still_holds(self, step: Step, found: list[_Found]) -> list[Case]:
        """An earlier commit's lines are the cause only if undoing them today undoes the change.

        Returns the cases for which that is not so. If today's grammar does not build without the lines,
        it is enough that they are all still there.
        """
        whole = self._whole_change
        cases = [case for proof in found for case in proof.cases]
        undone = whole.without(line for proof in found for line in proof.lines)
        stays = self._trials.ask(undone, cases)
        outdated = []
        for proof in found:
            remain = [bool(whole.counterpart(line)) for line in proof.lines if line.is_proven]
            holds = {
                case: all(remain) if stays is None else any(remain) and not stays[case]
                for case in proof.cases
            }
            outdated += [case for case in proof.cases if not holds[case]]
            if held := [case for case in proof.cases if holds[case]]:
                self._keep(step, replace(proof, cases=held))
        return outdated

    def _prove_anew(self, step: Step, cases: list[Case]) -> None:
        """A case that was never mended after the step has no later commit, so all lines are searched."""
        self._settled -= len(cases)
        steps = list(self._history.later_steps(step, cases))
        moved = {case for later_step in steps for case in later_step.cases}
        if never_mended := [case for case in cases if case not in moved]:
            steps.append(Step(self._start, self._history.line[-1], never_mended))
        for next_step in steps:
            self._prove(next_step)

    def _count_one(self) -> None:
        self._settled += 1

    def _keep(self, step: Step, proof: _Found) -> None:
        shown, also = proof.lines, proof.also
        if (step.good, step.bad) != (self._start, self._history.line[-1]):
            shown = [self._whole_change.renumbered(line, step) for line in shown]
        steady = [case for case in proof.cases if case not in self._trials.flaky]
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
                self._subjects.setdefault(id(cause), CauseToShrink(*proof.grammars, broken, name))
        for case in steady:
            del self._unproven[case]

    def _shown(
        self, step: Step, difference: Difference, cause: lines.GuiltyHunks
    ) -> list[ChangedLine]:
        edits = cause.lines[:_LINES_OF_A_CAUSE]
        described = [difference.files[edit.path].described(edit) for edit in edits]
        for twin in difference.sources_of(edits[0])[:1]:
            described.append(difference.files[twin.path].described(twin))
            described[-1].is_proven = False
        parent = git.resolve("HEAD") if step.bad == WORKING_TREE else git.parents(step.bad)[0]
        files = [difference.files[path] for path in {edit.path for edit in edits}]
        authors = (
            None
            if parent == step.good
            else Authors(self._workshop.project.top, step.good, files, step.bad)
        )
        for line in described:
            line.commit = authors.signed(line).commit if authors else step.bad or None
        return described
