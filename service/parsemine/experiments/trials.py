"""Asks the parser of any snapshot whether it has the change of some cases, and remembers the answers."""

import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain

from parsemine.adapters.inputs import CorpusSentence
from parsemine.adapters.protocol import Unusable
from parsemine.adapters.runner import Runner
from parsemine.choices import Verdict
from parsemine.experiments.cases import Case
from parsemine.experiments.search import Outcome
from parsemine.project.builds import Workshop
from parsemine.project.snapshots import Snapshot

# A second process costs a second load, which pays only for many sentences.
_FOR_ONE_PROCESS = 200
# A verdict is steady if so many further parses agree with it. Many cases, timeouts and whole files
# are repeated once.
_REPEATS, _MANY_CASES = 3, 50
_FIRST_RIDERS, _MOST_RIDERS = 30, 200


class OutOfTime(Exception):
    pass


class TrialRunner:
    """`on_tick` is called several times a second while a trial runs."""

    def __init__(
        self,
        workshop: Workshop,
        controls: Sequence[CorpusSentence],
        seconds: float,
        on_tick: Callable[[], None],
    ) -> None:
        self._workshop = replace(workshop, on_build=lambda _: None, while_building=self.tick)
        self._controls, self.on_tick = controls, on_tick
        self.seconds, self._deadline = seconds, time.monotonic() + seconds
        self._outcomes: defaultdict[str, dict[Case, bool]] = defaultdict(dict)
        self._steady: defaultdict[str, set[Case]] = defaultdict(set)
        self._unusable: set[str] = set()
        self.flaky: set[Case] = set()
        self.loads = self.calls = 0
        self._load_seconds = self._call_seconds = 0.0

    def tick(self) -> None:
        self.on_tick()
        if time.monotonic() > self._deadline:
            raise OutOfTime

    @property
    def seconds_a_call(self) -> float:
        return self._call_seconds / (self.calls or 1)

    @property
    def riders(self) -> int:
        """How many more cases a load should answer for: they may take as long as the load itself."""
        if not (self.loads and self._call_seconds):
            return _FIRST_RIDERS
        spare = 0.5 + self._load_seconds / self.loads
        return min(int(spare / self.seconds_a_call / (1 + _REPEATS)), _MOST_RIDERS)

    def key(self, files: Snapshot) -> str:
        return self._workshop.key(files)

    def known(self, key: str, case: Case) -> Outcome:
        """None if the case has not been tried with the parser that has this key."""
        return self._outcomes[key].get(case)

    def ask(
        self,
        files: Snapshot,
        cases: Sequence[Case],
        riders: Sequence[Case] = (),
        *,
        steady: bool = True,
    ) -> dict[Case, bool] | None:
        """None if that parser does not build or load, or parses nothing at all.

        If it has to be loaded, it answers for the `riders` too. `steady`: each verdict is checked again.
        """
        key = self.key(files)
        done = self._steady[key] if steady else self._outcomes[key]
        if key not in self._unusable and any(case not in done for case in cases):
            self.tick()
            batch = [case for case in dict.fromkeys([*cases, *riders]) if case not in done]
            try:
                self._run(key, files, batch, steady)
            except Unusable:
                self._unusable.add(key)
        return (
            None if key in self._unusable else {case: self._outcomes[key][case] for case in cases}
        )

    def _run(self, key: str, files: Snapshot, cases: list[Case], steady: bool) -> None:
        jobs = 1 if len(cases) <= _FOR_ONE_PROCESS else self._workshop.jobs
        began = time.monotonic()
        with replace(self._workshop, jobs=jobs).runner(files, "a trial") as runner:
            if runner.cache and runner.cache.has_failed_lately:
                raise Unusable("it did not build or load in an earlier test")
            runner.pool.while_waiting = self.tick
            try:
                outcomes = self._parse(runner, cases, 0)
                if not self._parses_a_control(runner):
                    raise Unusable("it parses nothing")
                repeats = steady * (_REPEATS if len(cases) <= _MANY_CASES else 1)
                for attempt in range(1, repeats + 1):
                    again = [
                        case
                        for case in cases
                        if attempt == 1 or not (case.is_timeout or case.piece)
                    ]
                    repeated = self._parse(runner, again, attempt)
                    self.flaky.update(case for case in again if repeated[case] != outcomes[case])
            except Unusable:
                if runner.cache:
                    runner.cache.note_failure()
                raise
            finally:
                loading = min(runner.pool.seconds_to_start, time.monotonic() - began)
                self.loads += runner.pool.has_prepared
                self.calls += runner.parsed
                self._load_seconds += loading
                self._call_seconds += (time.monotonic() - began - loading) * bool(runner.parsed)
        self._outcomes[key] |= outcomes
        self._steady[key].update(cases * steady)

    def _parse(self, runner: Runner, cases: list[Case], attempt: int) -> dict[Case, bool]:
        """A file is parsed once for all its cases."""
        by_input = defaultdict(list)
        for case in cases:
            by_input[id(case.sentence)].append(case)
        results = runner.results((same[0].sentence for same in by_input.values()), attempt=attempt)
        return {
            case: case.shows_in(records[case.piece_number])
            for records, same in zip(results, by_input.values(), strict=True)
            for case in same
        }

    def _parses_a_control(self, runner: Runner) -> bool:
        """A command that runs once for each input tells of a broken grammar only by failing on them all."""
        verdicts = (
            r.verdict for control in self._controls for r in chain(*runner.results([control]))
        )
        return not self._controls or Verdict.PARSED in verdicts
