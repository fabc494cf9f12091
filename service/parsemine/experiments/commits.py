"""Finds the commit that changed each case, by halving the history for all cases at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from parsemine.experiments.cases import Case
from parsemine.experiments.trials import TrialRunner
from parsemine.project import git
from parsemine.project.snapshots import Snapshot
from parsemine.project.sources import Sources

WORKING_TREE = ""  # in place of a commit


@dataclass(frozen=True)
class Step:
    """The parser of `good` lacks the cases' change, and that of `bad` has it. None between them builds."""

    good: str
    bad: str
    cases: list[Case]


class CommitHistory:
    """From the commit `start` to the working tree."""

    def __init__(self, sources: Sources, trials: TrialRunner, start: str) -> None:
        self._sources, self._trials = sources, trials
        self._of_commit = cache(sources.of_commit)
        head = git.resolve("HEAD")
        is_ancestor = git.ask("merge-base", start, head) == start
        self.line = _first_parents(start, head) if is_ancestor else [start]
        if len(self.line) == 1 or self._key(head) != self._key(WORKING_TREE):
            self.line.append(WORKING_TREE)

    def files(self, commit: str) -> Snapshot:
        return self._of_commit(commit) if commit else self._sources.working_tree

    def is_present(self, commit: str) -> bool:
        """Whether the commit's parser is that of the working tree."""
        return self._key(commit) == self._key(WORKING_TREE)

    def _key(self, commit: str) -> str:
        return self._trials.key(self.files(commit))

    def _ask(self, commit: str, cases: Sequence[Case]) -> dict[Case, bool] | None:
        return self._trials.ask(self.files(commit), cases, steady=False)

    def steps(self, cases: list[Case], line: list[str] | None = None) -> Iterator[Step]:
        """The first of the line lacks the change of all the cases, and the last has it."""
        line = line or self.line
        if not cases:
            return
        middle, ends = len(line) // 2, {self._key(line[0]): False, self._key(line[-1]): True}
        for at in sorted(range(1, len(line) - 1), key=lambda at: abs(at - middle)):
            is_end = (key := self._key(line[at])) in ends
            outcomes = dict.fromkeys(cases, ends[key]) if is_end else self._ask(line[at], cases)
            if outcomes:
                yield from self.steps([case for case in cases if outcomes[case]], line[: at + 1])
                yield from self.steps([case for case in cases if not outcomes[case]], line[at:])
                return
        yield from self._into_merge(Step(line[0], line[-1], cases))

    def _into_merge(self, step: Step) -> Iterator[Step]:
        """A merge that brings a branch's change is not its cause: a commit of that branch is."""
        first, side, *_ = [*git.parents(step.bad), "", ""]
        start = first == step.good and git.resolve(side) and git.ask("merge-base", first, side)
        at_tip = self._ask(side, step.cases) if start else None
        brought = [case for case, shows in (at_tip or {}).items() if shows]
        if start and brought:
            at_start = (
                self._ask(start, brought) if start != first else dict.fromkeys(brought, False)
            )
            brought = [case for case, shows in (at_start or {}).items() if not shows]
            yield from self.steps(brought, _first_parents(start, side))
        if left := [case for case in step.cases if case not in set(brought)]:
            yield Step(step.good, step.bad, left)

    def later_steps(self, step: Step, cases: list[Case]) -> Iterator[Step]:
        """For cases whose cause was taken back: any that were mended then, and changed again since."""
        after = self.line[self.line.index(step.bad) + 1 :] if step.bad in self.line else []
        bad = self.line[-1]
        for commit in reversed(after[:-1]):
            if cases and (outcomes := self._ask(commit, cases)):
                if mended := [case for case in cases if not outcomes[case]]:
                    yield from self._into_merge(Step(commit, bad, mended))
                cases, bad = [case for case in cases if outcomes[case]], commit


def _first_parents(start: str, end: str) -> list[str]:
    return [
        start,
        *git.ask("rev-list", "--first-parent", "--reverse", f"{start}..{end}", "--").split(),
    ]
