"""What the commands that run a team's parser share: their options, their set-up and their progress."""

import time
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

import click

from parsemine.cli import display, options

if TYPE_CHECKING:
    from parsemine.adapters.inputs import CorpusSentence
    from parsemine.adapters.runner import Runner
    from parsemine.formats.record import Record
    from parsemine.project.builds import Workshop
    from parsemine.project.config import Project
    from parsemine.project.corpus import Corpus

WORKING_TREE = "the working tree"
_SHOWN_EVERY_SECONDS, _SILENT_SECONDS = 0.1, 10

running_options = options.group(
    "running",
    "Running the parser",
    corpus={
        "multiple": True,
        "help": "Use only this corpus from parsemine.toml. This option may be repeated.",
    },
    jobs={"type": click.IntRange(1), "metavar": "N", "help": options.JOBS},
    no_cache={"is_flag": True, "help": "Parse everything again, and replace the cached results."},
)


class Sentences(Protocol):
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator["CorpusSentence"]: ...


@contextmanager
def opened(
    meter: display.Meter,
    project: "Project | None" = None,
    corpus: Sequence[str] = (),
    jobs: int | None = None,
    no_cache: bool = False,
) -> Iterator[tuple["Workshop", "Corpus"]]:
    from parsemine.adapters.pool.guard import ProcessGuard
    from parsemine.project import config
    from parsemine.project.builds import Workshop
    from parsemine.project.corpus import Corpus
    from parsemine.project.sources import Sources

    project = project or config.load()
    with ProcessGuard() as guard:
        read = Corpus(project, guard, corpus)
        display.warn(read.warnings)
        workshop = Workshop(project, Sources(project, read.paths), guard, jobs, no_cache)
        workshop.warn = lambda message: display.note(f"warning: {message}")
        workshop.on_build = lambda name: meter.show(f"building {name}")
        yield workshop, read


def results(
    runner: "Runner", sentences: Sentences, meter: display.Meter, stage: str, *, alone: bool = False
) -> Iterator[list["Record"]]:
    done, began = 0, time.monotonic()
    shown, has_hinted = began, False

    def show() -> None:
        nonlocal shown, has_hinted
        shown = time.monotonic()
        meter.show(stage, done, len(sentences), f"{done:,} of {len(sentences):,}")
        if runner.pool.silent_seconds > _SILENT_SECONDS and not has_hinted:
            has_hinted = True
            display.note("no answer yet; the command must flush its output after each answer")

    runner.pool.while_waiting = show

    def counted() -> Iterator[list["Record"]]:
        nonlocal done
        for done, records in enumerate(runner.results(sentences, alone=alone), 1):  # noqa: B007
            yield records
            if time.monotonic() > shown + _SHOWN_EVERY_SECONDS:
                show()

    return counted()


class VerdictTally:
    def __init__(self, records: Collection["Record"] = ()) -> None:
        self._verdicts, self._files = Counter[str](), dict[str, bool]()
        for record in records:
            self.add(record)

    def add(self, record: "Record") -> None:
        self._verdicts[record.verdict] += 1
        if record.location and record.verdict != "skipped":
            path = record.location.rsplit(":", 2)[0]
            self._files[path] = self._files.get(path, True) and record.verdict == "parsed"

    def __str__(self) -> str:
        from parsemine.schemas.formats import Counts, FileCounts

        files = FileCounts(files=len(self._files), parsed=sum(self._files.values()))
        return display.counts(Counts(**self._verdicts)) + f"; {files}" * bool(self._files)
