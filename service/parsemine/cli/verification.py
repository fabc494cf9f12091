"""The steps of `parsemine verify`.

It parses the corpus, stores the run, finds where an edit makes each failed sentence parse, and then tests
the best findings and suspects with such edits.
"""

from collections import Counter
from collections.abc import Iterable
from hashlib import file_digest
from itertools import islice
from typing import Any

from parsemine.adapters.runner import Runner
from parsemine.choices import Format, RunStatus, Verdict
from parsemine.cli import build_info, display, local_parser
from parsemine.client import Client
from parsemine.experiments.mending import places, trials
from parsemine.experiments.mending.asking import Asker
from parsemine.experiments.mending.edits import FailedSentence
from parsemine.experiments.mending.stand_ins import StandIns
from parsemine.formats.files import File
from parsemine.formats.native import jsonl
from parsemine.project import git, snapshots
from parsemine.project.builds import Workshop
from parsemine.project.corpus import Corpus
from parsemine.schemas.findings import MarkedSentence
from parsemine.schemas.formats import ReadOptions
from parsemine.schemas.runs import UNCOMMITTED, Build, Run
from parsemine.schemas.suspects import Line
from parsemine.schemas.trials import (
    MOST_CHARACTERS,
    MOST_PLACES,
    MOST_TOKENS,
    MendedPlace,
    Trial,
    Trials,
)

_SHORT = 7  # the digits of a commit in a version
_READ = 1000  # how many of a finding's sentences the sample is drawn from, the shortest first
_BAND = 5  # coverage is counted by bands of sentence length: 0 to 4 tokens, 5 to 9, and so on


class Verification:
    def __init__(
        self, workshop: Workshop, corpus: Corpus, runner: Runner, meter: display.Meter
    ) -> None:
        self._workshop, self._corpus, self._runner, self._meter = workshop, corpus, runner, meter
        self.asker = Asker(runner, StandIns())
        # The failed sentences that are short enough to edit, by their position in the run.
        self.failures: dict[int, FailedSentence] = {}
        self._verdicts = Counter[tuple[int, Verdict]]()  # by band of lengths
        self._results = workshop.guard.folder() / "results.jsonl"

    def parse(self) -> None:
        inputs, position = self._corpus.inputs, 0
        results = local_parser.results(self._runner, inputs, self._meter, "parsing")
        with self._results.open("wb") as file:
            for records, given in zip(results, inputs, strict=True):
                for position, record in enumerate(records, position + 1):  # noqa: B020
                    file.write(jsonl.write(record))
                    tokens, text = record.tokens or [], record.plain_text
                    self._verdicts[len(tokens) // _BAND, record.verdict] += 1
                    is_short = 0 < len(tokens) <= MOST_TOKENS and len(text) <= MOST_CHARACTERS
                    if record.verdict is Verdict.PARSED:
                        self.asker.stand_ins.learn(tokens, text)
                    elif (
                        record.verdict is Verdict.FAILED
                        and is_short
                        and len(self.failures) < MOST_PLACES
                    ):
                        self.failures[position] = FailedSentence(position, text, tokens, given)
        self._runner.pool.while_waiting = lambda: None
        display.warn(self._runner.reader.warnings)

    def coverage(self, length: int) -> float:
        """The share of the sentences of about this length that parse, smoothed so that it is never 0."""
        parsed, failed = (
            self._verdicts[length // _BAND, verdict] for verdict in (Verdict.PARSED, Verdict.FAILED)
        )
        return (parsed + 1) / (parsed + failed + 2)

    def upload(self, client: Client, top: int, calls: int) -> Run:
        """Store the results as a run with no baseline.

        A stored run with the same results, `top` and `calls` is reused.
        """
        with self._results.open("rb") as file:
            label = f"verify:{file_digest(file, 'sha256').hexdigest()[:16]}:{top}:{calls}"
        name, corpus = self._workshop.project.parser.name, self._corpus.name
        for run in client.runs(parser=None, corpus=corpus, label=label):
            is_sound = (
                run.status not in (RunStatus.FAILED, RunStatus.CANCELLED) and not run.pruned_at
            )
            if run.parser == name and is_sound:
                return run
        build = self._place_in_git()
        build["labels"] = [*build.get("labels", ()), label]
        return client.upload(
            File(self._results, "results.jsonl"),
            parser=name,
            build=Build(corpus=corpus, baseline="none", **build),
            options=ReadOptions(format=Format.JSONL, encoding="utf-8"),
            progress=self._meter.sending,
        )

    def _place_in_git(self) -> dict[str, Any]:
        sources = self._workshop.sources
        head = git.resolve("HEAD") if (self._workshop.project.top / ".git").exists() else None
        if not head:
            return {"version": "working tree"}
        if any(
            map(
                sources.counts, snapshots.differences(sources.of_commit(head), sources.working_tree)
            )
        ):
            return {
                "version": f"{head[:_SHORT]}+edits",
                "change_request": True,
                "labels": [UNCOMMITTED],
            }
        return build_info.detect(head) | {"version": head[:_SHORT]}

    def find_places(self, calls: int) -> list[MendedPlace]:
        asker, start = self.asker, self.asker.calls

        def show() -> None:
            made = asker.calls - start
            self._meter.show(
                "finding where failures can be mended",
                made,
                calls,
                f"{made:,} of at most {calls:,} calls",
            )

        asker.on_call = show
        return places.find(asker, self.failures.values(), calls)

    def try_best(self, client: Client, run: Run, top: int, calls: int) -> tuple[Trials, int]:
        """Try findings and suspects in turn, the best first, within `calls` calls of the parser.

        Returns the trials, and how many findings and suspects were left untried.
        """
        findings = display.first(client.findings(run.id).items, top)
        suspects = display.first(client.suspects(run.id), top)
        turns = sorted(
            [(rank, True, finding.key, finding.explains) for rank, finding in enumerate(findings)]
            + [
                (rank, False, suspect.form, suspect.main_sentences)
                for rank, suspect in enumerate(suspects)
            ],
            key=lambda turn: turn[0],
        )
        tried, last_call = Trials(), self.asker.calls + calls
        self.asker.on_call = lambda: None
        for done, (_, is_finding, name, total) in enumerate(turns):
            if self.asker.calls + trials.MOST_CALLS > last_call:
                return tried, len(turns) - done
            self._meter.show(
                "trying findings and suspects", done, len(turns), f"{done} of {len(turns)}"
            )
            if is_finding:
                tried.findings[name] = self._trial(
                    client.finding_sentences(run.id, key=name), total
                )
            else:
                lines = list(
                    islice(client.concordance(run.id, name, every=not total, limit=_READ), _READ)
                )
                tried.suspects[name] = self._trial(lines, total or len(lines))
        return tried, 0

    def _trial(self, sentences: Iterable[MarkedSentence | Line], total: int) -> Trial:
        return trials.run(self.asker, self.blamed(islice(sentences, _READ)), total, self.coverage)

    def blamed(self, sentences: Iterable[MarkedSentence | Line]) -> list[trials.BlamedSpan]:
        """The tokens to edit in each sentence: those that are marked, or else the one at the parser's
        error.
        """
        found = []
        for sentence in sentences:
            failure = self.failures.get(sentence.position)
            start = sentence.error_at if sentence.start is None else sentence.start
            if failure and start is not None and failure.tokens == sentence.tokens:
                start = min(start, len(failure.tokens) - 1)
                found.append(trials.BlamedSpan(failure, start, sentence.end or start + 1))
        return found
