"""What the service must say of a history, worked out from verdicts and git's ancestry alone."""

from dataclasses import dataclass, field
from itertools import takewhile

from tests.support.builds import WORDS, records

TRIED = {"shortened": 48, "cut": 16}  # sentences, of 64
CRASHES = ("error", "timeout", "failed")  # as fates: every sentence has this verdict
NO_BASELINES = ("cut", "cancelled", *CRASHES)


@dataclass(frozen=True)
class State:
    """Of the grammar and the corpus, at a commit."""

    broken: frozenset = (
        frozenset()
    )  # words, each in eight sentences; and numbers of single sentences
    numbering: int = 0  # each edit of the corpus gives every sentence another id

    def rows(self):
        return [
            row
            | {
                "id": f"s{(n + 8 * self.numbering) % 64}",
                "parsed": row["parsed"] and n not in self.broken,
            }
            for n, row in enumerate(records(*self.broken))
        ]


@dataclass(eq=False)
class Commit:
    name: str
    state: State
    parents: list

    def history(self):
        """Itself and all its ancestors."""
        return {self}.union(*(parent.history() for parent in self.parents))


@dataclass
class Job:
    place: tuple  # its checkout and its variables
    commit: Commit
    branch: str | None  # None for a change request
    start: Commit | None  # the nearest of its ancestors that was on main
    tick: int  # when it was pushed
    is_forced: bool = False


@dataclass(eq=False)
class Run:
    job: Job
    fate: str
    tick: int
    id: str = ""
    built_at: str = ""
    baseline: "Run | None" = None
    is_pinned_against: bool = False
    has_passed: bool = False
    is_pruned: bool = False
    is_deleted: bool = False

    @property
    def verdicts(self):
        """By the sentence's number, whether it parsed."""
        rows = self.job.commit.state.rows()[: TRIED.get(self.fate)]
        return {n: row["parsed"] and self.fate not in CRASHES for n, row in enumerate(rows)}


@dataclass
class Model:
    uploaded: list = field(default_factory=list)
    pin: Run | None = None
    ignored: set = field(default_factory=set)

    @property
    def runs(self):
        return [run for run in self.uploaded if not run.is_deleted]

    def add(self, job, fate):
        """Another attempt at a commit stands where that commit last stood."""
        attempts = [
            run for run in self.runs if (run.job.commit, run.job.branch) == (job.commit, job.branch)
        ]
        tick = job.tick if job.is_forced else max([job.tick, *(run.tick for run in attempts)])
        self.uploaded.append(run := Run(job, fate, tick))
        self.choose(run)
        return run

    def choose(self, run):
        run.is_pinned_against = self.pin not in (None, run)
        run.baseline = self.pin if run.is_pinned_against else self.baseline(run.job)

    def usable(self, branch, commits):
        """Those of the first commit first, and of one commit the last uploaded first."""
        runs = [
            run for run in self.runs[::-1] if run.fate not in NO_BASELINES and not run.is_pruned
        ]
        return [
            run
            for commit in commits
            for run in runs
            if (run.job.commit, run.job.branch) == (commit, branch)
        ]

    def on_main_from(self, commit):
        """The nearest usable run of main."""
        while commit and not self.usable("main", [commit]):
            commit = next(iter(commit.parents), None)
        return commit and self.usable("main", [commit])[0]

    def baseline(self, job):
        """Where its branch left main; or a later push to its branch that passed."""
        start = self.on_main_from(job.start)
        if job.branch in ("main", None) or start is None:
            return start
        ancestors = sorted(
            job.commit.history() - {job.commit}, key=lambda commit: -len(commit.history())
        )
        pushes = self.usable(job.branch, ancestors)
        since = takewhile(lambda push: start.job.commit in push.job.commit.history(), pushes)
        return next((push for push in since if push.has_passed), start)

    def last_verdicts(self, run):
        """Each from the run, or else from the nearest baseline before it that tried the sentence."""
        verdicts = {}
        while run and len(verdicts) < 64:
            verdicts = ({} if run.is_pruned else run.verdicts) | verdicts
            run = run.baseline
        return verdicts

    def newly_failing(self, verdicts, baseline):
        before = self.last_verdicts(baseline)
        broken = {n for n, parsed in verdicts.items() if before.get(n) and not parsed}
        return {n for n in broken if WORDS[n // 8] not in self.ignored}

    def main_line(self, *, deleted_too=False):
        """The builds of main, in the order in which it stood at their commits."""
        runs = self.uploaded if deleted_too else self.runs
        on_main = [run for run in runs if run.job.branch == "main" and run.fate != "cancelled"]
        return sorted(on_main, key=lambda run: run.tick)

    def broken_on_main(self, *, deleted_too=False):
        """Those that once parsed, and fail by their last verdict. A crash counts only while it lasts."""
        line, last = self.main_line(deleted_too=deleted_too), self.main_line()[-1]
        ever_parsed = {n for run in line for n, parsed in run.verdicts.items() if parsed}
        verdicts = {}
        for run in self.main_line():
            if run is last or any(run.verdicts.values()):
                verdicts |= run.verdicts
        return {n for n in ever_parsed if not verdicts.get(n, True)}
