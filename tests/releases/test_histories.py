"""Random git histories, with every verdict and fault held to a small model. HISTORIES sets how many."""

import os
from contextlib import chdir
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import mkdtemp
from unittest.mock import patch

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from parsemine.cli import build_info
from tests.support.builds import WORDS, annotate, records, settle
from tests.support.repositories import Repository
from tests.support.service import environment, eventually, jsonl

BREAKABLE = [*WORDS[:2], *WORDS[-2:]]  # a shortened run lacks the last two
EDITS = st.frozensets(st.sampled_from(BREAKABLE), max_size=1)  # a word to break, or to repair
FATES = st.sampled_from(["whole", "whole", "by id", "shortened", "cut", "cancelled"])
SENT = {"shortened": 48, "cut": 16}  # sentences, of 64
SYSTEMS = st.sampled_from(["github", "gitlab"])
TOPICS = st.sampled_from(["topic", "master"])
PICKS = st.integers(0, 99)


@dataclass(frozen=True)
class State:
    """Of the grammar and the corpus, at a commit."""

    broken: frozenset = frozenset()
    numbering: int = 0  # each edit of the corpus gives every sentence another id

    def rows(self):
        rows = records(*self.broken)
        return [row | {"id": f"s{(n + 8 * self.numbering) % 64}"} for n, row in enumerate(rows)]


@dataclass
class Job:
    place: tuple
    start: int  # the last commit of main that it has, and is not itself
    state: State
    on_main: bool


@dataclass(eq=False)
class Run:
    id: str
    job: Job
    built_at: str
    fate: str
    pruned: bool = False

    @property
    def words(self):
        """Those whose sentences it tried."""
        return set(WORDS[: SENT.get(self.fate, 64) // 8])


class Histories(RuleBasedStateMachine):
    def __init__(self, team, folder):
        super().__init__()
        self.team, self.repository = team, Repository(Path(mkdtemp(dir=folder), "origin"))
        self.main, self.topics, self.late, self.runs, self.ignored = [], {}, [], [], set()
        self.upload(self.commit_to_main(frozenset(), "github"), "whole")

    def commit_to_main(self, edits, system, *parents, renumber=False):
        last = self.main[-1][1] if self.main else State()
        state = State(last.broken ^ edits, last.numbering + renumber)
        commit = self.repository.commit("main", *parents)
        self.main.append((commit, state))
        return Job(self.repository.push(system, "main", commit), len(self.main) - 2, state, True)

    def baseline(self, start, *, pruned_too=False):
        """The model: the latest usable run of the nearest commit of main."""
        usable = [
            run
            for run in self.runs
            if run.job.on_main
            and run.fate not in ("cut", "cancelled")
            and (pruned_too or not run.pruned)
        ]
        earlier = (run for run in reversed(usable) if run.job.start < start)
        return max(earlier, key=lambda run: run.job.start, default=None)

    def last_verdicts(self, baseline):
        """By word, whether its sentences parsed in the last run that tried them."""
        verdicts = {}
        while baseline and len(verdicts) < len(WORDS):
            if not baseline.pruned:
                verdicts = {
                    word: word not in baseline.job.state.broken for word in baseline.words
                } | verdicts
            baseline = self.baseline(baseline.job.start, pruned_too=True)
        return verdicts

    def upload(self, job, fate):
        team, (folder, variables) = self.team, job.place
        with chdir(folder), patch.dict(os.environ, environment() | variables, clear=True):
            build = build_info.detect(None)
        expected = self.baseline(job.start)
        is_whole = expected and expected.fate != "shortened"
        # A team sends the text after it has edited its corpus.
        has_ids = is_whole and expected.job.state.numbering == job.state.numbering
        if (fate in SENT and not is_whole) or (fate == "by id" and not has_ids):
            fate = "whole"
        rows = job.state.rows()[: SENT.get(fate)]
        if fate == "by id":
            rows = [{"id": row["id"], "parsed": row["parsed"]} for row in rows]
            build["sentences_from"] = "latest"
        steps = 1000 if fate == "cancelled" else 2
        made = team.upload(jsonl(records=rows), version=len(self.runs), iterations=steps, **build)
        self.runs.append(run := Run(made["id"], job, build["committed_at"], fate))
        if fate == "cancelled":
            team.post(f"/runs/{run.id}/cancel")
            for comparison in team.all(f"/runs/{run.id}/comparisons"):  # as slow as the run
                team.request("POST", f"/jobs/{comparison['job']['id']}/cancel")
        else:
            self.check(run)

    def gate(self, run_id):
        path, limits = f"/runs/{run_id}/gate", {"max_newly_failing": 0, "require_baseline": True}
        return eventually(lambda: (g := self.team.get(path, **limits))["status"] != "waiting" and g)

    def newly_broken(self, state, words, baseline):
        verdicts = self.last_verdicts(baseline)
        return {word for word in state.broken & words if verdicts.get(word)} - self.ignored

    def check(self, run):
        gate, expected = self.gate(run.id), self.baseline(run.job.start)
        assert gate["baseline"]["run"] == (expected and expected.id), gate["baseline"]["reason"]
        broken = self.newly_broken(run.job.state, run.words, expected)
        innocent = expected and expected.words <= run.words and not broken
        assert gate["status"] == ("passed" if innocent else "failed")
        if expected and run.fate != "cut":
            assert gate["checks"][1]["value"] == 8 * len(broken)

    def check_faults(self):
        """A fault is open while its word fails in the last build of main that tried it."""
        built = [run for run in self.runs if run.job.on_main and run.fate != "cancelled"]
        if any(run.pruned for run in built) and self.has_late_runs:
            return  # retention may have taken what a late build needs
        built.sort(key=lambda run: run.job.start)
        if built[-1].fate == "cut":
            return  # sixteen sentences are too few for a finding
        settle(self.team)
        failing = {}
        for run in built:
            failing |= {word: word in run.job.state.broken for word in run.words}
        faults = self.team.all(f"{self.team.parser()}/faults", state="open")
        assert {fault["key"]: fault["failing"] for fault in faults} == {
            word: 8 for word in failing if failing[word]
        }

    @property
    def has_late_runs(self):
        starts = [run.job.start for run in self.runs if run.job.on_main]
        return starts != sorted(starts)

    @rule(edits=EDITS, system=SYSTEMS, fate=FATES | st.just("late"), renumber=st.booleans())
    def push_to_main(self, edits, system, fate, renumber):
        job = self.commit_to_main(edits, system, renumber=renumber)
        self.late.append(job) if fate == "late" else self.upload(job, fate)
        self.check_faults()

    @rule(name=TOPICS, edits=EDITS, system=SYSTEMS, fate=FATES, is_request=st.booleans(), at=PICKS)
    def push_to_a_branch(self, name, edits, system, fate, is_request, at):
        repository, is_new = self.repository, name not in self.topics
        start, changes = self.topics.get(name, (at % len(self.main), frozenset()))
        head = repository.commit(name, *[self.main[start][0]] * is_new)
        self.topics[name] = start, changes ^ edits
        if is_request and system == "github":
            start = len(self.main) - 1
        place = (repository.request if is_request else repository.push)(system, name, head)
        state = self.main[start][1]
        job = Job(place, start, replace(state, broken=state.broken ^ changes ^ edits), False)
        if is_request or self.baseline(start):  # or else its own branch may give it one
            self.upload(job, fate)
        self.check_faults()

    @precondition(lambda self: self.topics)
    @rule(pick=PICKS, system=SYSTEMS, into_main=st.booleans())
    def merge(self, pick, system, into_main):
        name = sorted(self.topics)[pick % len(self.topics)]
        if into_main:
            self.upload(
                self.commit_to_main(self.topics.pop(name)[1], system, "main", name), "whole"
            )
        else:
            self.repository.commit(name, name, "main")
            self.topics[name] = len(self.main) - 1, self.topics[name][1]

    @precondition(lambda self: self.late)
    @rule()
    def arrive_late(self):
        self.upload(self.late.pop(0), "whole")
        arrived = self.runs[-1]
        for run in self.runs:
            if self.baseline(run.job.start) is arrived and run.fate == "whole" and not run.pruned:
                self.check(run)
        self.check_faults()

    @rule(pick=PICKS)
    def run_again(self, pick):
        job = self.runs[pick % len(self.runs)].job
        if self.baseline(job.start):
            self.upload(job, "whole")

    @rule(word=st.sampled_from(BREAKABLE))
    def ignore_or_heed(self, word):
        self.ignored ^= {word}
        annotate(self.team, word, state="ignored" if word in self.ignored else "open")

    @rule(word=st.sampled_from(BREAKABLE))
    def build_twice_with_no_commit(self, word):
        """Outside a checkout, and after all commits. The team then deletes both attempts."""
        state, baseline = (
            replace(self.main[-1][1], broken=frozenset([word])),
            self.baseline(len(self.main)),
        )
        if self.newly_broken(state, set(WORDS), baseline):
            attempts = []
            for _ in range(2):
                attempts.append(
                    self.team.upload(jsonl(records=state.rows()), version="nightly", iterations=2)
                )
                assert self.gate(attempts[-1]["id"])["status"] == "failed"
            for attempt in attempts:
                self.team.delete(f"/runs/{attempt['id']}")
            self.check_faults()

    @precondition(lambda self: len(self.runs) > 2)
    @rule(keep=st.integers(1, 2))
    def apply_retention(self, keep):
        team = self.team
        for change in keep, None:
            settle(team)
            team.put(team.parser(), json={"keep_runs": change})
        newest = sorted(self.runs, key=lambda run: run.built_at)[-keep:]
        starts = [len(self.main), *(run.job.start for run in newest if not run.pruned)]
        baselines = [run for run in map(self.baseline, starts) if run]
        known = [self.last_verdicts(run) for run in baselines]
        pruned = {each["id"] for each in team.all(f"{team.parser()}/runs") if each["pruned_at"]}
        assert pruned.isdisjoint(run.id for run in [*newest, *baselines] if not run.pruned)
        if all(
            run.fate in ("whole", "cancelled") for run in self.runs
        ):  # no other run is needed then
            assert pruned >= {run.id for run in self.runs if run not in [*newest, *baselines]}
        for run in self.runs:
            run.pruned = run.id in pruned
        assert [self.last_verdicts(run) for run in baselines] == known
        self.check_faults()


def test_every_verdict_is_the_models(service, tmp_path):
    histories = int(os.environ.get("HISTORIES", 6))
    run_state_machine_as_test(
        lambda: Histories(service.team(), tmp_path),
        settings=settings(max_examples=histories, stateful_step_count=20, phases=[Phase.generate]),
    )
