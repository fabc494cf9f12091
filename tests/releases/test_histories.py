"""Random git histories. The gate, the faults, the gauges and "between" are held to a plain model.

HISTORIES sets how many there are.
"""

import os
import re
from contextlib import chdir
from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import mkdtemp
from unittest.mock import patch

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from parsemine.cli import build_info
from tests.support.builds import WORDS, annotate, in_parts, settle
from tests.support.history_model import CRASHES, TRIED, Commit, Job, Model, State
from tests.support.repositories import Repository
from tests.support.service import environment, eventually, jsonl

BREAKABLE = [*WORDS[:2], *WORDS[-2:]]  # a shortened run lacks the last two
# A word or a single sentence to break, or to repair.
EDITS = st.frozensets(st.sampled_from([*BREAKABLE, 20, 27]), max_size=1)
FATES = st.sampled_from(
    [*["whole"] * 3, "by id", "shortened", "cut", "cancelled", "shards", "doubled", *CRASHES]
)
SKEWS = st.sampled_from([0, 0, 0, -90_000, 90_000, 10**9])  # seconds
SYSTEMS = st.sampled_from(["github", "gitlab"])
TOPICS = st.sampled_from(["topic", "master"])
PICKS = st.integers(0, 99)


class Histories(RuleBasedStateMachine):
    def __init__(self, team, folder):
        super().__init__()
        self.team, self.repository = team, Repository(Path(mkdtemp(dir=folder), "origin"))
        self.model, self.ticks, self.has_plain_clock = Model(), count(), True
        self.main, self.topics, self.late = [], {}, []
        self.upload(self.commit_to_main(frozenset(), "github"), "whole")

    def commit(self, branch, state, *parents, skew=0):
        self.has_plain_clock &= not skew
        name = self.repository.commit(branch, *(parent.name for parent in parents), skew=skew)
        return Commit(name, state, list(parents))

    def commit_to_main(self, edits, system, *merged, renumber=False, skew=0):
        last = self.main[-1].state if self.main else State()
        state = State(last.broken ^ edits, last.numbering + renumber)
        self.main.append(commit := self.commit("main", state, *self.main[-1:], *merged, skew=skew))
        place = self.repository.push(system, "main", commit.name)
        return Job(place, commit, "main", next(iter(commit.parents), None), next(self.ticks))

    def possible_fate(self, job, fate):
        model = self.model
        start, expected = model.on_main_from(job.start), model.pin or model.baseline(job)
        is_whole = expected and expected.fate != "shortened"
        # A team sends the text after it has edited its corpus. An id that stands twice names nothing.
        has_ids = start and start.fate != "shortened"
        has_ids = has_ids and start.job.commit.state.numbering == job.commit.state.numbering
        has_ids = has_ids and all(run.fate != "doubled" for run in model.runs)
        needs = {"by id": has_ids} | dict.fromkeys([*TRIED, *CRASHES], is_whole)
        return fate if needs.get(fate, True) else "whole"

    def upload(self, job, fate):
        team, model, (folder, variables) = self.team, self.model, job.place
        with chdir(folder), patch.dict(os.environ, environment() | variables, clear=True):
            build = build_info.detect(None) | {"version": str(len(model.uploaded)), "iterations": 2}
        run = model.add(job, fate := self.possible_fate(job, fate))
        rows = job.commit.state.rows()[: TRIED.get(fate)]
        if fate == "by id":
            rows = [{"id": row["id"], "parsed": row["parsed"]} for row in rows]
            build["sentences_from"] = "latest"
        elif fate in CRASHES:
            rows = [{"id": row["id"], "text": row["text"], "status": fate} for row in rows]
        elif fate == "cancelled":
            build["iterations"] = 1000
        if fate in ("shards", "doubled"):
            shards = [rows[48:], rows[:32], *[rows[32:48]] * (1 + (fate == "doubled"))]
            made = in_parts(team, shards, **build)
        else:
            made = team.upload(jsonl(records=rows), **build)
        run.id, run.built_at = made["id"], build["committed_at"]
        if fate == "cancelled":
            team.post(f"/runs/{run.id}/cancel")
            for comparison in team.all(f"/runs/{run.id}/comparisons"):  # as slow as the run
                team.request("POST", f"/jobs/{comparison['job']['id']}/cancel")
            return
        later = [
            other for other in model.runs if other.tick >= run.tick and not other.is_pinned_against
        ]
        adopting = [
            other for other in later if not other.is_pruned and model.baseline(other.job) is run
        ]
        self.check(run)
        for other in adopting:
            other.baseline = run
            if other.fate == "whole":
                self.check(other)

    def gate(self, run_id):
        path, limits = f"/runs/{run_id}/gate", {"max_newly_failing": 0, "require_baseline": True}
        return eventually(lambda: (g := self.team.get(path, **limits))["status"] != "waiting" and g)

    def check(self, run):
        gate, expected = self.gate(run.id), run.baseline
        assert gate["baseline"]["run"] == (expected and expected.id), gate["baseline"]["reason"]
        broken = self.model.newly_failing(run.verdicts, expected)
        run.has_passed = bool(
            expected and expected.verdicts.keys() <= run.verdicts.keys() and not broken
        )
        assert gate["status"] == ("passed" if run.has_passed else "failed")
        if expected and run.fate not in ("cut", *CRASHES):
            assert gate["checks"][1]["value"] == len(broken)

    def check_dashboard(self):
        team, model = self.team, self.model
        settle(team)
        line, faults = model.main_line(), team.all(f"{team.parser()}/faults", state="open")
        trend = team.get(f"{team.parser()}/trend")["items"]
        assert [point["run"] for point in trend] == [run.id for run in line]
        metrics = team.request("GET", f"/teams/{team.name}/metrics", 200).text
        gauges = dict(re.findall(r"^parsemine_(\w+)\{.*\} (\S+)$", metrics, re.MULTILINE))
        failed = list(line[-1].verdicts.values()).count(False) * (line[-1].fate not in CRASHES[:2])
        assert (float(gauges["failed_sentences"]), float(gauges["open_faults"])) == (
            failed,
            len(faults),
        )
        self.check_faults(line, faults)

    def check_faults(self, line, faults):
        model, failing = self.model, sum(fault["failing"] for fault in faults)
        if any(run.is_pruned for run in line) and line != [
            run for run in model.runs if run in line
        ]:
            return  # retention may have taken what a late build needs
        broken = model.broken_on_main()
        if any(run.is_deleted for run in model.uploaded):
            # What parsed only in a run that has since been deleted may or may not be remembered.
            if line[-1].fate not in TRIED:
                assert len(broken) <= failing <= len(model.broken_on_main(deleted_too=True))
            return
        assert failing == len(broken)
        if line[-1].fate not in CRASHES and all(run.fate != "cut" for run in line):
            words = {WORDS[n // 8] for n in broken}.intersection(BREAKABLE)
            named = {fault["key"]: fault["failing"] for fault in faults if fault["has_finding"]}
            assert named == dict.fromkeys(words, 8)

    @rule(
        edits=EDITS,
        system=SYSTEMS,
        fate=FATES | st.just("late"),
        renumber=st.booleans(),
        skew=SKEWS,
    )
    def push_to_main(self, edits, system, fate, renumber, skew):
        job = self.commit_to_main(edits, system, renumber=renumber, skew=skew)
        self.late.append(job) if fate == "late" else self.upload(job, fate)
        self.check_dashboard()

    @rule(name=TOPICS, edits=EDITS, system=SYSTEMS, fate=FATES, is_request=st.booleans(), at=PICKS)
    def push_to_a_branch(self, name, edits, system, fate, is_request, at):
        start = self.main[at % len(self.main)]
        head, start, changes = self.topics.get(name, (start, start, frozenset()))

        def changed(commit):
            return replace(commit.state, broken=commit.state.broken ^ changes ^ edits)

        head = built = self.commit(name, changed(start), head)
        self.topics[name] = head, start, changes ^ edits
        if is_request and system == "github":  # it builds the merge
            built = Commit("", changed(start := self.main[-1]), [start, head])
        place = (self.repository.request if is_request else self.repository.push)(
            system, name, head.name
        )
        job = Job(place, built, None if is_request else name, start, next(self.ticks))
        if is_request or self.model.baseline(job):  # or else any stand-in may serve
            self.upload(job, fate)
        self.check_dashboard()

    @precondition(lambda self: self.topics)
    @rule(pick=PICKS, system=SYSTEMS, into_main=st.booleans())
    def merge(self, pick, system, into_main):
        name = sorted(self.topics)[pick % len(self.topics)]
        head, _, changes = self.topics.pop(name)
        if into_main:
            self.upload(self.commit_to_main(changes, system, head), "whole")
        else:
            tip = self.main[-1]
            state = replace(tip.state, broken=tip.state.broken ^ changes)
            self.topics[name] = self.commit(name, state, head, tip), tip, changes

    @precondition(lambda self: len(self.main) > 2)
    @rule(pick=PICKS, system=SYSTEMS)
    def force_push_back(self, pick, system):
        replaced = self.main[-1]
        del self.main[2 + pick % (len(self.main) - 2) :]
        commit, self.topics, self.has_plain_clock = self.main[-1], {}, False
        self.late = [job for job in self.late if job.commit in self.main]
        self.repository.git("update-ref", "refs/heads/main", commit.name)
        place = self.repository.push(system, "main", commit.name, forced_from=replaced.name)
        self.upload(Job(place, commit, "main", commit.parents[0], next(self.ticks), True), "whole")
        self.check_dashboard()

    @precondition(lambda self: self.late)
    @rule()
    def arrive_late(self):
        self.upload(self.late.pop(0), "whole")
        self.check_dashboard()

    @rule(pick=PICKS)
    def run_again(self, pick):
        job = self.model.runs[pick % len(self.model.runs)].job
        if self.model.baseline(job) and not job.is_forced:
            self.upload(job, "whole")
            self.check_dashboard()

    @rule(word=st.sampled_from(BREAKABLE))
    def ignore_or_heed(self, word):
        self.model.ignored ^= {word}
        annotate(self.team, word, state="ignored" if word in self.model.ignored else "open")

    @rule(pick=PICKS)
    def pin_or_unpin(self, pick):
        model, whole = self.model, [run for run in self.model.main_line() if run.fate == "whole"]
        if model.pin:
            self.team.delete(f"/runs/{model.pin.id}/pin")
            model.pin = None
        elif not (run := whole[pick % len(whole)]).is_pruned:
            self.team.request("PUT", f"/runs/{run.id}/pin", 204)
            model.pin = run

    @precondition(
        lambda self: self.model.runs[1:] and not any(run.is_pruned for run in self.model.runs)
    )
    @rule(pick=PICKS)
    def delete_a_run(self, pick):
        model, run = self.model, self.model.runs[1 + pick % (len(self.model.runs) - 1)]
        settle(self.team)
        self.team.delete(f"/runs/{run.id}")
        run.is_deleted, model.pin = True, None if model.pin is run else model.pin
        for orphan in [other for other in model.runs if other.baseline is run]:
            model.choose(orphan)
            if orphan.fate == "cancelled":  # its new comparison is as slow as the run
                for comparison in self.team.all(f"/runs/{orphan.id}/comparisons"):
                    self.team.request("POST", f"/jobs/{comparison['job']['id']}/cancel")
        self.check_dashboard()

    @rule(first=PICKS, second=PICKS)
    def ask_between(self, first, second):
        settle(self.team)
        line = [run for run in self.model.main_line() if not run.is_pruned]
        earlier, later = (
            line[index] for index in sorted(pick % len(line) for pick in (first, second))
        )
        if earlier is later or earlier.fate in TRIED:
            return
        answer = self.team.get(
            f"{self.team.parser()}/trend/between", earlier=earlier.id, later=later.id
        )
        changed = [n for n, parsed in later.verdicts.items() if parsed != earlier.verdicts[n]]
        for listed, total, parses in (
            ("broke", "newly_failing", False),
            ("mended", "newly_parsing", True),
        ):
            words = [WORDS[n // 8] for n in changed if later.verdicts[n] == parses]
            assert answer[total] == sum(item["size"] for item in answer[listed]) == len(words)
            for item in answer[listed]:
                assert item["key"] not in WORDS or item["size"] == words.count(item["key"])

    @precondition(lambda self: not self.model.pin)
    @rule(word=st.sampled_from(BREAKABLE))
    def build_twice_with_no_commit(self, word):
        """Outside a checkout, and after all commits. The team then deletes both attempts."""
        model, rows = self.model, replace(self.main[-1].state, broken=frozenset([word])).rows()
        usable = model.usable("main", [run.job.commit for run in model.main_line()])
        baseline = [run for run in model.main_line() if run in usable][-1]
        if model.newly_failing({n: row["parsed"] for n, row in enumerate(rows)}, baseline):
            attempts = []
            for _ in range(2):
                attempts.append(
                    self.team.upload(jsonl(records=rows), version="nightly", iterations=2)
                )
                assert self.gate(attempts[-1]["id"])["status"] == "failed"
            for attempt in attempts:
                self.team.delete(f"/runs/{attempt['id']}")
            self.check_dashboard()

    @precondition(lambda self: len(self.model.runs) > 2)
    @rule(keep=st.integers(1, 2))
    def apply_retention(self, keep):
        team, model = self.team, self.model
        for change in keep, None:
            settle(team)
            team.put(team.parser(), json={"keep_runs": change})
        pruned = {run["id"] for run in team.all(f"{team.parser()}/runs") if run["pruned_at"]}
        needed = [model.pin]
        if self.has_plain_clock:  # then the newest runs are those of the newest commits
            newest = [
                run
                for run in sorted(model.runs, key=lambda run: run.built_at)[-keep:]
                if not run.is_pruned
            ]
            needed += [*newest, model.on_main_from(self.main[-1])]
            needed += (
                []
                if model.pin
                else [model.baseline(run.job) for run in newest if not run.is_pinned_against]
            )
            if all(
                run.fate in ("whole", "cancelled") for run in model.runs
            ):  # no other is needed then
                assert pruned >= {run.id for run in model.runs if run not in needed}
        assert pruned.isdisjoint(run.id for run in needed if run)
        baselines = [run for run in needed[keep + 1 :] if run]
        known = [model.last_verdicts(run) for run in baselines]
        for run in model.runs:
            run.is_pruned = run.id in pruned
        assert [model.last_verdicts(run) for run in baselines] == known
        self.check_dashboard()


def test_every_answer_is_the_models(service, tmp_path):
    histories = int(os.environ.get("HISTORIES", 6))
    run_state_machine_as_test(
        lambda: Histories(service.team(), tmp_path),
        settings=settings(max_examples=histories, stateful_step_count=25, phases=[Phase.generate]),
    )
