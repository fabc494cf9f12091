"""Gives requests to a few processes of a parser, and contains whatever goes wrong with them.

A process has one request at a time, so a hang, a crash or a bad line belongs to that request. The process
is then ended, and a new one takes the next request.

The pools of Python's libraries run Python functions, and end only the process that they started. A parser
may be any program, with processes of its own, so this pool is the project's own.
"""

import os
import selectors
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any, Generic, Self, TypeVar

from parsemine.adapters.pool import memory
from parsemine.adapters.pool.guard import ProcessGuard
from parsemine.adapters.pool.host import UNUSABLE
from parsemine.adapters.pool.process import Process, Program, ending
from parsemine.adapters.protocol import Unusable
from parsemine.choices import Verdict

S = TypeVar("S")
A = TypeVar("A")
_AHEAD = 2000  # how many later requests may finish while one is slow
_CHECK_SECONDS = 0.2  # between two looks at the processes' time and memory
_MOST_UNANSWERED = 10  # a command that answers none of its first so many requests does not work
_HOST_LOAD_SECONDS, _COMMAND_LOAD_SECONDS = 600, 30
_SAID_CHARACTERS = 500
_ENDING_SECONDS = 5  # for a process that has closed its output


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Limits:
    seconds: float
    jobs: int | None = None  # by default, a process for each core
    memory: int | None = None  # in bytes, for a process with all that it starts
    load_seconds: float | None = None
    grace_seconds: float = 0


@dataclass(frozen=True)
class Failure:
    """Why a request has no answer."""

    verdict: Verdict
    message: str


@dataclass(slots=True)
class Task(Generic[S, A]):
    """One with no request only keeps its place among the others."""

    subject: S
    request: bytes | None
    outcome: A | Failure | None = None


@dataclass(slots=True, eq=False)
class _Worker:
    process: Process
    started: float
    is_loading: bool  # a host that has not yet said that it is ready
    is_new: bool = True  # it has answered nothing yet
    task: Task[Any, Any] | None = None
    deadline: float = 0


class Pool:
    """`prepare` is called when the first process is needed, so kept results need no build.

    A command does not say when it has loaded. Its first answer may therefore take `load_seconds` more, or
    once `start_seconds` is known, twice that.
    """

    def __init__(self, guard: ProcessGuard, prepare: Callable[[], Program], limits: Limits) -> None:
        self._guard, self._prepare, self._limits = guard, prepare, limits
        self._jobs = limits.jobs or _usable_cores()
        self._memory = limits.memory or memory.default_limit(self._jobs)
        self._selector = selectors.DefaultSelector()
        self._workers: list[_Worker] = []
        self._next_check = 0.0
        self._unanswered: list[tuple[Failure, str]] = []  # with the stderr, while nothing works
        self._idle_run: tuple[float, int, str] | None = None
        # The longest that a process took to give its first line. None until one has.
        self.start_seconds: float | None = None
        self._prepared_at: float | None = None
        self.seconds_to_start = 0.0  # from the start of the build to this pool's first line
        self.while_waiting: Callable[[], None] = lambda: None

    @cached_property
    def _program(self) -> Program:
        self._prepared_at = time.monotonic()
        return self._prepare()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.rest()
        self._selector.close()

    @property
    def silent_seconds(self) -> float:
        """For how long a command that has never answered has been running."""
        silent = (w for w in self._workers if self.start_seconds is None and not w.is_loading)
        return max((time.monotonic() - worker.started for worker in silent), default=0)

    @property
    def has_prepared(self) -> bool:
        """Whether the parser had to be built and loaded."""
        return self._prepared_at is not None

    def rest(self) -> None:
        """End the processes. Later requests start new ones."""
        for worker in self._workers.copy():
            self._dismiss(worker)

    def run(
        self, tasks: Iterable[Task[S, A]], read: Callable[[S, bytes], A], jobs: int | None = None
    ) -> Iterator[Task[S, A]]:
        """The tasks in their order, with outcomes. `read` raises ValueError for a line that is no answer."""
        left, jobs = iter(tasks), jobs or self._jobs
        taken: deque[Task[S, A]] = deque()
        waiting: deque[Task[S, A]] = deque()
        while True:
            while len(taken) < _AHEAD and len(waiting) < jobs and (task := next(left, None)):
                taken.append(task)
                if task.request is not None:
                    waiting.append(task)
                elif len(taken) == 1:
                    break  # it needs no process, and kept answers should not pile up
            if not taken:
                return
            self._hand_out(waiting, jobs)
            is_busy = any(worker.task for worker in self._workers)
            if self.start_seconds is None and self._unanswered and not is_busy:
                raise self._never_answered()
            while taken and self._is_final(taken[0]):
                yield taken.popleft()
            if is_busy:
                self._wait(read)

    def _is_final(self, task: Task[S, A]) -> bool:
        """Until a process has answered, a failure may be the grammar's and not the input's."""
        return task.request is None or (task.outcome is not None and self.start_seconds is not None)

    def _hand_out(self, waiting: deque[Task[S, A]], jobs: int) -> None:
        for worker in self._workers:
            if waiting and worker.task is None:
                self._give(worker, waiting.popleft())
        while waiting and len(self._workers) < jobs:
            self._start(waiting.popleft())

    def _start(self, task: Task[S, A]) -> None:
        program = self._program
        process = Process(program, self._guard, self._selector)
        worker = _Worker(process, time.monotonic(), is_loading=program.setup is not None)
        self._workers.append(worker)
        if program.setup is not None:
            process.send(program.setup)
            worker.task, worker.deadline = task, worker.started + self._load_seconds
            return
        self._give(worker, task)

    def _deadline(self, worker: _Worker) -> float:
        if not worker.is_new or self._program.setup is not None:
            return worker.deadline
        known = self.start_seconds or (self._idle_run and self._idle_run[0])
        return worker.deadline + min(self._load_seconds, 2 * known + 1 if known else inf)

    @property
    def _load_seconds(self) -> float:
        usual = _COMMAND_LOAD_SECONDS if self._program.setup is None else _HOST_LOAD_SECONDS
        return self._limits.load_seconds or usual

    def _give(self, worker: _Worker, task: Task[S, A]) -> None:
        assert task.request is not None
        worker.task = task
        worker.deadline = time.monotonic() + self._limits.seconds + self._limits.grace_seconds
        worker.process.send(task.request)

    def _pump(self, seconds: float) -> None:
        for key, _ in self._selector.select(seconds):
            key.data()

    def _wait(self, read: Callable[[S, bytes], A]) -> None:
        """Lines are read before deadlines are judged, so a pause of this process times nothing out."""
        self._pump(_CHECK_SECONDS)
        for worker in self._workers.copy():
            self._listen(worker, read)
        if (now := time.monotonic()) < self._next_check:
            return
        self._next_check = now + _CHECK_SECONDS
        sizes = memory.resident({worker.process.pid for worker in self._workers})
        for worker in self._workers.copy():
            if sizes[worker.process.pid] > self._memory:
                cause = f"took more than {self._memory / 1e6:,.0f} MB of memory"
                self._fail(worker, Verdict.TIMEOUT, cause)
            elif worker.process.exit_code() is not None:  # a child may still hold its stdout
                self._listen(worker, read, has_ended=True)
            elif worker.task and now > self._deadline(worker):
                self._time_out(worker)
        self.while_waiting()

    def _listen(
        self, worker: _Worker, read: Callable[[S, bytes], A], *, has_ended: bool = False
    ) -> None:
        process = worker.process
        while (line := process.take_line()) is not None:
            if (task := worker.task) is None:
                self._dismiss(worker)  # it writes unasked, so its later lines cannot be trusted
                return
            if not worker.is_loading:
                try:
                    task.outcome = read(task.subject, line)
                except ValueError as error:
                    self._fail(worker, Verdict.ERROR, f"wrote a line that is no answer: {error}")
                    return
            if worker.is_new:
                self.start_seconds = max(self.start_seconds or 0, time.monotonic() - worker.started)
                self.seconds_to_start = self.seconds_to_start or time.monotonic() - (
                    self._prepared_at or 0
                )
            process.forget_stderr()
            if worker.is_loading:
                worker.is_loading = False
                self._give(worker, task)
            else:
                worker.task, worker.is_new = None, False
        if has_ended or process.has_closed_stdout:
            code = process.exit_code(_ENDING_SECONDS)
            if code == UNUSABLE and self._program.setup is not None:
                raise Unusable("the parser cannot be run", process.stderr)
            self._fail(worker, Verdict.ERROR, "closed its output" if code is None else ending(code))

    def _time_out(self, worker: _Worker) -> None:
        if worker.is_loading:
            raise self._slow_to_load(worker.process)
        if self.start_seconds is None:
            worker.process.send(b"", is_last=True)
            worker.process.exit_code(1)
            if worker.process.take_line():
                raise Unusable(
                    "the command answers only when its input ends; have it read a line at a time,"
                    " and flush its output after each answer"
                )
        cause = f"gave no answer within {self._limits.seconds:g} s"
        self._fail(worker, Verdict.TIMEOUT, cause, may_repeat=False)

    def _fail(
        self, worker: _Worker, verdict: Verdict, cause: str, *, may_repeat: bool = True
    ) -> None:
        has_ended = worker.process.exit_code() is not None
        self._dismiss(worker)
        task, said = worker.task, worker.process.stderr
        if worker.is_loading:
            how = "" if has_ended and said else f": the parser {cause}"
            raise Unusable(f"the grammar does not load{how}", said)
        if task is None:
            return
        if may_repeat and not worker.is_new:
            self._start(task)  # an earlier input may have left it in this state
            return
        last_words = f": {said[-_SAID_CHARACTERS:]}" if said and verdict is Verdict.ERROR else ""
        task.outcome = failure = Failure(verdict, f"the parser {cause}{last_words}")
        if self.start_seconds is None:
            self._unanswered.append((Failure(verdict, cause), said))
        if worker.is_new and self._program.setup is None:
            self._doubt_grammar(failure, cause, said, has_ended)

    def _doubt_grammar(self, failure: Failure, cause: str, said: str, has_ended: bool) -> None:
        """A command failed on its first input. If it fails alike with no input, that is not the cause."""
        is_slow = failure.verdict is Verdict.TIMEOUT and self.start_seconds is None
        if is_slow or has_ended:
            self._idle_run = self._idle_run or self._run_idle()
            _, code, said_idle = self._idle_run
            if code and (cause, said) == (ending(code), said_idle):
                raise Unusable(f"the grammar does not load: the command {cause}", said)
        if self.start_seconds is None and len(self._unanswered) >= _MOST_UNANSWERED:
            raise self._never_answered()

    def _run_idle(self) -> tuple[float, int, str]:
        """The command with no input: its seconds, exit code and stderr."""
        process, started = Process(self._program, self._guard, self._selector), time.monotonic()
        try:
            process.send(b"", is_last=True)
            while (code := process.exit_code(0.01)) is None:
                self._pump(0.01)
                if time.monotonic() > started + self._load_seconds:
                    if self.start_seconds is None:
                        raise self._slow_to_load(process)
                    break
        finally:
            process.end()
        return time.monotonic() - started, code or 0, process.stderr

    def _slow_to_load(self, process: Process) -> Unusable:
        return Unusable(
            f"the parser did not load within {self._load_seconds:g} s; if it needs longer, raise"
            " `load_seconds`",
            process.stderr,
        )

    def _never_answered(self) -> Unusable:
        first, said = self._unanswered[0]
        return Unusable(
            f"the command answered none of its first {len(self._unanswered)} inputs: it"
            f" {first.message}. For each line that it reads, it must write one line of JSON to stdout,"
            " and nothing else",
            said,
        )

    def _dismiss(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        worker.process.end()
