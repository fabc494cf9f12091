"""Random git histories, with every verdict held to a small model. HISTORIES sets how many."""

import os
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp
from unittest.mock import patch

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from parsemine.cli import build_info
from tests.support.builds import WORDS, records
from tests.support.repositories import Repository
from tests.support.service import environment, eventually, jsonl

EDITS = st.frozensets(st.sampled_from(WORDS[:4]), max_size=1)  # a word to break, or to repair
FATES = st.sampled_from(["whole", "whole", "cut", "cancelled"])
SYSTEMS = st.sampled_from(["github", "gitlab"])
TOPICS = st.sampled_from(["topic", "master"])
PICKS = st.integers(0, 99)


@dataclass
class Job:
    place: tuple
    start: int  # the last commit of main that it has, and is not itself
    broken: frozenset
    on_main: bool


@dataclass
class Run:
    id: str
    job: Job
    built_at: str
    fate: str
    lost: bool = False
    pruned: bool = False


class Histories(RuleBasedStateMachine):
    def __init__(self, team, folder):
        super().__init__()
        self.team, self.repository = team, Repository(Path(mkdtemp(dir=folder), "origin"))
        self.main, self.topics, self.late, self.runs = [], {}, [], []
        self.upload(self.commit_to_main(frozenset(), "github"), "whole")

    def commit_to_main(self, edits, system, *parents):
        broken = (self.main[-1][1] if self.main else frozenset()) ^ edits
        commit = self.repository.commit("main", *parents)
        self.main.append((commit, broken))
        return Job(self.repository.push(system, "main", commit), len(self.main) - 2, broken, True)

    def baseline(self, start):
        """The model: the latest usable run of the nearest commit of main."""
        usable = (
            r
            for r in self.runs
            if r.job.on_main and not (r.lost or r.pruned or r.fate == "cancelled")
        )
        return max(
            (r for r in reversed(list(usable)) if r.job.start < start),
            key=lambda r: r.job.start,
            default=None,
        )

    def upload(self, job, fate):
        team, (folder, variables) = self.team, job.place
        with chdir(folder), patch.dict(os.environ, environment() | variables, clear=True):
            build = build_info.detect(None)
        expected = self.baseline(job.start)
        fate = "whole" if fate == "cut" and not expected else fate
        rows = records(*job.broken)[: 20 if fate == "cut" else None]
        steps = 1000 if fate == "cancelled" else 2
        made = team.upload(jsonl(records=rows), version=len(self.runs), iterations=steps, **build)
        self.runs.append(run := Run(made["id"], job, build["committed_at"], fate, fate == "cut"))
        if fate == "cancelled":
            team.post(f"/runs/{run.id}/cancel")
            for comparison in team.all(f"/runs/{run.id}/comparisons"):  # as slow as the run
                team.request("POST", f"/jobs/{comparison['job']['id']}/cancel")
        else:
            self.check(run)

    def check(self, run):
        path, limits = f"/runs/{run.id}/gate", {"max_newly_failing": 0, "require_baseline": True}
        gate = eventually(lambda: (g := self.team.get(path, **limits))["status"] != "waiting" and g)
        expected = self.baseline(run.job.start)
        assert gate["baseline"]["run"] == (expected and expected.id), gate["baseline"]["reason"]
        innocent = expected and run.fate == "whole" and run.job.broken <= expected.job.broken
        assert gate["status"] == ("passed" if innocent else "failed")
        if expected and run.fate == "whole":
            assert gate["checks"][1]["value"] == 8 * len(run.job.broken - expected.job.broken)

    @rule(edits=EDITS, system=SYSTEMS, fate=FATES | st.just("late"))
    def push_to_main(self, edits, system, fate):
        job = self.commit_to_main(edits, system)
        self.late.append(job) if fate == "late" else self.upload(job, fate)

    @rule(name=TOPICS, edits=EDITS, system=SYSTEMS, fate=FATES, is_request=st.booleans(), at=PICKS)
    def push_to_a_branch(self, name, edits, system, fate, is_request, at):
        repository, is_new = self.repository, name not in self.topics
        start, changes = self.topics.get(name, (at % len(self.main), frozenset()))
        head = repository.commit(name, *[self.main[start][0]] * is_new)
        self.topics[name] = start, changes ^ edits
        if is_request and system == "github":
            start = len(self.main) - 1
        place = (repository.request if is_request else repository.push)(system, name, head)
        job = Job(place, start, self.main[start][1] ^ changes ^ edits, False)
        if is_request or self.baseline(start):  # or else its own branch may give it one
            self.upload(job, fate)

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

    @rule(pick=PICKS)
    def run_again(self, pick):
        job = self.runs[pick % len(self.runs)].job
        if self.baseline(job.start):
            self.upload(job, "whole")

    @precondition(lambda self: len(self.runs) > 2)
    @rule(keep=st.integers(1, 2))
    def apply_retention(self, keep):
        team, jobs = self.team, f"/teams/{self.team.name}/jobs"
        for change in keep, None:
            eventually(lambda: all(job["finished_at"] for job in team.all(jobs)))
            team.put(team.parser(), json={"keep_runs": change})
        kept = sorted(self.runs, key=lambda run: run.built_at)[-keep:]
        starts = [len(self.main), *(run.job.start for run in kept if not run.pruned)]
        kept += filter(None, map(self.baseline, starts))
        pruned = {each["id"] for each in team.all(f"{team.parser()}/runs") if each["pruned_at"]}
        for run in self.runs:
            run.pruned |= run not in kept
        assert pruned == {run.id for run in self.runs if run.pruned}


def test_every_verdict_is_the_models(service, tmp_path):
    histories = int(os.environ.get("HISTORIES", 4))
    run_state_machine_as_test(
        lambda: Histories(service.team(), tmp_path),
        settings=settings(max_examples=histories, stateful_step_count=15, phases=[Phase.generate]),
    )
