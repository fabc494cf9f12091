"""The steps of `parsemine test`.

It has two sides: the working tree and an earlier commit. It parses the corpus with each side, proves which
lines changed the results, and stores both runs.
"""

from collections.abc import Callable, Collection, Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from hashlib import file_digest, sha256
from itertools import chain
from pathlib import Path
from typing import Any

from parsemine.adapters.protocol import Unusable
from parsemine.adapters.runner import Runner
from parsemine.choices import Change, Format, RunStatus, Verdict
from parsemine.cli import build_info, changed_lines, display, local_parser
from parsemine.client import Client
from parsemine.errors import Invalid
from parsemine.experiments import cases
from parsemine.experiments.proving import Effort, Prover
from parsemine.formats.files import File
from parsemine.formats.native import jsonl
from parsemine.project import config, edits, git, revisions, snapshots
from parsemine.project.builds import Workshop
from parsemine.project.corpus import Corpus
from parsemine.project.revisions import GitPosition, Revision
from parsemine.project.snapshots import Snapshot
from parsemine.schemas.edits import Smallest
from parsemine.schemas.formats import ReadOptions
from parsemine.schemas.runs import UNCOMMITTED, Build, Run

_NAMED = 3  # how many files a note lists
_SHORT = 7  # the digits of a commit in a version


@dataclass
class _Side:
    name: str
    files: Snapshot
    build: dict[str, Any]  # fields of a `Build`
    results: Path
    run: Run | None = None  # set if the service already has a run of this side


def _listed(paths: Iterable[str]) -> str:
    paths = sorted(paths)
    return ", ".join(paths[:_NAMED]) + f" and {len(paths) - _NAMED:,} more" * (len(paths) > _NAMED)


class Sides:
    """The working tree, and the commit that it is tested against."""

    client: Client

    def __init__(
        self, workshop: Workshop, corpus: Corpus, against: str | None, meter: display.Meter
    ) -> None:
        self._workshop, self._corpus, self._meter = workshop, corpus, meter
        top, sources = workshop.project.top, workshop.sources
        if not (top / ".git").exists():
            raise Invalid(f"{top} is no git repository; run `git init`, and commit the grammar")
        if not (head := git.resolve("HEAD")):
            raise Invalid("the repository has no commit to compare with; commit the grammar first")
        new_files, committed = sources.working_tree, sources.of_commit(head)
        self._uncommitted = [
            path
            for path in snapshots.differences(committed, new_files)
            if sources.counts(path) or (self._is_input(path) and path in committed)
        ]
        place = build_info.detect(head)
        if base_branch := workshop.project.gate.base_branch:
            place["default_branch"] = base_branch
        revision = self._revision(against, head, place)
        if revision is None:
            display.note(
                "this is the first commit, and it has no edits: there is nothing to compare with"
            )
        self.old = revision and self._old_side(revision, place)
        is_draft = bool(self._uncommitted) or (revision is not None and revision.commit == head)
        build = place | {"version": head[:_SHORT]}
        if is_draft:
            build = {key: place[key] for key in ("branch", "target_branch") if key in place}
            build |= {"version": head[:_SHORT] + "+edits" * bool(self._uncommitted), **_draft()}
        self.new = _Side(local_parser.WORKING_TREE, new_files, build, self._results_file())
        self._edits = None
        if revision and self.old:
            self._edits = edits.between(
                top, revision.commit, *map(self._grammar, (self.old, self.new))
            )

    def _is_input(self, path: str) -> bool:
        """Whether this is the settings file or a corpus file. Both sides use the working tree's copy."""
        return path == config.FILE or path in self._corpus.paths

    def _results_file(self) -> Path:
        return self._workshop.guard.folder() / "results.jsonl"

    def _revision(self, against: str | None, head: str, place: dict[str, Any]) -> Revision | None:
        position = GitPosition(
            head,
            place.get("branch", ""),
            place.get("default_branch", ""),
            place.get("target_branch", ""),
            build_info.start_of_request(head),
        )
        if against:
            return revisions.named(against, position)
        has_edits = any(map(self._workshop.sources.is_near_grammar, self._uncommitted))
        return revisions.usual(position, has_edits=has_edits)

    def _old_side(self, revision: Revision, place: dict[str, Any]) -> _Side:
        sources, version = self._workshop.sources, revision.commit[:_SHORT]
        display.note(f"against {version}, {revision.reason}")
        if self._uncommitted:
            display.note(f"uncommitted: {_listed(self._uncommitted)}")
        if tools := sources.counting(sources.uncommitted_tools):
            display.note(f"untracked, so the same on both sides: {_listed(tools)}")
        build = build_info.of_commit(revision.commit) | {"version": version, "allow_missing": True}
        build |= {"branch": revision.branch, "default_branch": place.get("default_branch")}
        if any(map(self._is_input, self._uncommitted)):
            build |= _draft()
        return _Side(version, sources.of_commit(revision.commit), build, self._results_file())

    def parse(self, connect: Callable[[], Client]) -> None:
        """Get the results of both sides, by parsing or from a run that the service already has.

        `connect` is called only after the working tree's grammar has loaded.
        """
        old, new = self.old, self.new
        with self._workshop.runner(new.files, new.name) as runner:
            timeouts = self._parse(new, runner)
            runner.pool.rest()
            self.client = connect()
            if old and not self._workshop.is_fresh:
                old.run = self._stored(old, self._inputs(old))
            if old and old.run:
                with old.results.open("wb") as file:
                    file.writelines(self.client.export_run(old.run))
            elif old:
                name = f"the earlier commit {old.name} (--against names another)"
                with self._workshop.runner(old.files, name) as old_runner:
                    self._parse(old, old_runner)
            if old:
                self._require_a_parse(old)
            if old and timeouts:
                results = enumerate(cases.results_in(old.results))
                timeouts -= {at for at, result in results if result.status is Verdict.TIMEOUT}
            if old and timeouts:
                self._try_alone(timeouts, runner)

    def _require_a_parse(self, old: _Side) -> None:
        """Raise an error if no input parses on either side.

        A parser command that cannot work at all fails alike on both sides, so the gate would let it pass.
        """
        results = (result for side in (self.new, old) for result in cases.results_in(side.results))
        if self._workshop.project.has_gold or any(
            result.status is Verdict.PARSED for result in results
        ):
            return
        first = next(cases.results_in(self.new.results))
        if any(result.grammatical for result in cases.results_in(self.new.results)):
            raise Unusable(
                f"no input parses on either side, so nothing can be judged; check {config.FILE}",
                first.message,
            )

    def prove(self, changes: Collection[Change], seconds: float, *, shrink: bool) -> Effort | None:
        """Use the parser to prove which lines cause these changes. None if there is nothing to prove."""
        if not (self.old and self._edits and changes) or self._workshop.project.has_gold:
            return None
        found = cases.read(self._corpus.inputs, self.old.results, self.new.results, changes)
        if not (total := len(found.changed)):
            return None

        def progress(settled: int, loads: int) -> None:
            more = f"{settled:,} of {total:,} sentences; loads of the grammar: {loads:,}"
            self._meter.show("proving", settled, total, more)

        prover = Prover(self._workshop, self._edits.since, found, seconds, progress)
        prover.on_shrinking = lambda done, count: self._meter.show(
            "shrinking", done, count, f"{done} of {count}"
        )
        self._edits.proof, effort = prover.run(shrink=shrink)
        for cause in self._edits.proof.causes:
            cause.lines = edits.in_renamed_files(cause.lines, self._edits.lines, self.new.files)
        return effort

    @property
    def smallest_inputs(self) -> list[Smallest]:
        causes = self._edits.proof.causes if self._edits and self._edits.proof else []
        return [cause.smallest for cause in causes if cause.smallest]

    def upload(self) -> Run:
        """Store the runs of both sides, and return the working tree's run."""
        if old := self.old:
            self.new.build["baseline"] = (old.run or self._upload(old)).id
        run = self._upload(self.new)
        if self._edits:
            changed_lines.send(self.client, run, self._edits)
        return run

    def _grammar(self, side: _Side) -> Snapshot:
        is_grammar = self._workshop.sources.is_grammar
        return {path: entry for path, entry in side.files.items() if is_grammar(path)}

    def _parse(self, side: _Side, runner: Runner) -> set[int]:
        """Parse the corpus into the side's results file, and return the positions of the timeouts.

        A file of code that times out has the position of its first piece.
        """
        stage, timeouts = f"parsing with {side.name}", set()
        records = chain.from_iterable(
            local_parser.results(runner, self._corpus.inputs, self._meter, stage)
        )
        with side.results.open("wb") as file:
            for position, record in enumerate(records):
                file.write(jsonl.write(record))
                if record.verdict is Verdict.TIMEOUT:
                    timeouts.add(position)
        display.warn(runner.reader.warnings)
        return timeouts

    def _try_alone(self, positions: set[int], runner: Runner) -> None:
        """Parse the inputs at these positions again, one at a time.

        An input may have run out of time only because the other processes kept the machine busy.
        """
        sentences, at = [], 0
        for sentence in self._corpus.inputs:
            if at in positions:
                sentences.append(sentence)
                positions = positions | set(range(at, at + len(sentence.pieces)))
            at += len(sentence.pieces) or 1
        stage = "trying the new timeouts again, one at a time"
        retried = chain.from_iterable(
            local_parser.results(runner, sentences, self._meter, stage, alone=True)
        )
        first, self.new.results = self.new.results, self._results_file()
        with ExitStack() as stack:
            file = stack.enter_context(self.new.results.open("wb"))
            for position, line in enumerate(stack.enter_context(first.open("rb"))):
                file.write(jsonl.write(next(retried)) if position in positions else line)

    def _inputs(self, side: _Side) -> str:
        """A label with a digest of the parser and the corpus that produce the side's run.

        Another machine can find the stored run by this label, and need not parse the corpus again.
        """
        both = self._workshop.key(side.files) + self._corpus.inputs.digest
        both += "without subtypes" * self._workshop.project.ignores_subtypes
        return f"inputs:{sha256(both.encode()).hexdigest()[:16]}"

    def _stored(self, side: _Side, *labels: str) -> Run | None:
        """A stored run of this side that has these labels, and is not failed, cancelled or pruned."""
        build = side.build
        is_request = bool(build.get("change_request") or build.get("target_branch"))
        name = self._workshop.project.parser.name
        for run in self.client.runs(parser=None, corpus=self._corpus.name, label=labels[0]):
            is_same = (run.parser, run.commit, run.branch, run.change_request) == (
                name,
                build.get("commit"),
                build.get("branch"),
                is_request,
            )
            is_sound = (
                run.status not in (RunStatus.FAILED, RunStatus.CANCELLED) and not run.pruned_at
            )
            has_baseline = build.get("baseline") in (
                None,
                "none",
                run.baseline and run.baseline.run,
            )
            if is_same and is_sound and has_baseline and set(labels) <= set(run.labels):
                return run
        return None

    def _upload(self, side: _Side) -> Run:
        with side.results.open("rb") as file:
            labels = self._inputs(side), f"results:{file_digest(file, 'sha256').hexdigest()[:16]}"
        if stored := self._stored(side, *labels):
            return stored
        fields = side.build | {"labels": [*side.build.get("labels", ()), *labels]}
        if (forge := self._workshop.project.gate.forge) and fields.get("repository"):
            fields["forge"] = forge
        return self.client.upload(
            File(side.results, "results.jsonl"),
            parser=self._workshop.project.parser.name,
            build=Build(corpus=self._corpus.name, **fields),
            options=ReadOptions(format=Format.JSONL, encoding="utf-8"),
            progress=self._meter.sending,
        )


def _draft() -> dict[str, Any]:
    """The fields of a `Build` for a draft, such as a build with uncommitted edits.

    A draft is marked as a change request, so the service never uses it as a baseline and opens no fault for
    it.
    """
    return {"change_request": True, "labels": [UNCOMMITTED], "baseline": "none"}
