"""Parses sentences with a pool: the one way in which corpora and experiments reach a parser."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

import msgspec
from xxhash import xxh3_128_digest

from parsemine.adapters import files
from parsemine.adapters.cache import Cache, Kept
from parsemine.adapters.inputs import CorpusSentence
from parsemine.adapters.pool import host
from parsemine.adapters.pool.guard import ProcessGuard
from parsemine.adapters.pool.pool import Failure, Limits, Pool, Task
from parsemine.adapters.pool.process import Program
from parsemine.adapters.protocol import Input, Parser, Setup, plain_test_case
from parsemine.adapters.results import AnswerReader
from parsemine.choices import Verdict
from parsemine.formats.record import Record

A = TypeVar("A")
_LOOKED_UP_AT_ONCE, _FILES_AT_ONCE = 250, 10
_encode = msgspec.json.encode


def hosted(
    guard: ProcessGuard,
    kind: type[Parser],
    grammar: Sequence[Path],
    limits: Limits,
    options: dict[str, Any],
    checkout: Path | None = None,
    shared: Path | None = None,
) -> Program:
    """The program that loads a parser of this kind."""
    defaults = {name: option.default for name, option in kind.options.items()}
    setup = Setup(list(grammar), limits.seconds, defaults | options, guard.folder(), shared)
    return Program(host.words(), checkout, host.setup_line(kind, setup))


@dataclass(slots=True)
class _Answer:
    """It is shared by the copies of a sentence that are under way together, which are parsed once."""

    key: bytes
    line: bytes | None = None


class Runner:
    """`is_command`: the pool's processes are the team's own command, which gets only ids and texts."""

    def __init__(
        self,
        pool: Pool,
        *,
        is_command: bool = False,
        cache: Cache | None = None,
        ignore_subtypes: bool = False,
    ) -> None:
        self.pool, self.reader = pool, AnswerReader(ignore_subtypes=ignore_subtypes)
        self._is_command, self.cache = is_command, cache
        self.parsed = 0  # how many inputs went to the parser
        if cache:
            pool.start_seconds = cache.start_seconds

    def results(
        self,
        sentences: Iterable[CorpusSentence],
        *,
        alone: bool = False,
        attempt: int = 0,
        verdict_only: bool = False,
    ) -> Iterator[list[Record]]:
        """For each sentence in turn, its record, or those of its pieces.

        `alone`: in one process, and with kept timeouts tried again. Each `attempt` has answers of its own, so
        a later one shows whether the parser is steady. With `verdict_only` it need not give a parse.
        """
        return self._read(sentences, self.reader.records, alone, attempt, verdict_only)

    def answer(self, sentence: CorpusSentence) -> files.ParserAnswer:
        """For the whole of its text."""
        (answer,) = self._read([sentence], self.reader.answer, False, 0)
        return answer

    def test_case(self, sentence: CorpusSentence, name: str) -> tuple[str, str]:
        """As `Parser.test_case`."""
        given = self._input(sentence)
        given.test_name = name
        if not self._is_command:
            task = Task[None, Any](None, _encode(given) + b"\n")
            for done in self.pool.run([task], lambda _, line: msgspec.json.decode(line)):
                if isinstance(done.outcome, dict) and "test_case" in done.outcome:
                    return tuple(done.outcome["test_case"])
        return plain_test_case(given)

    def _read(
        self,
        sentences: Iterable[CorpusSentence],
        reading: Callable[[CorpusSentence, bytes], A],
        alone: bool,
        attempt: int,
        verdict_only: bool = False,
    ) -> Iterator[A]:
        under_way: dict[bytes, _Answer] = {}
        if alone:
            self.pool.rest()

        def read(subject: tuple[CorpusSentence, _Answer], line: bytes) -> A:
            result = reading(subject[0], line)
            subject[1].line = line
            return result

        tasks = self._tasks(sentences, under_way, alone, attempt, verdict_only)
        for task in self.pool.run(tasks, read, int(alone)):
            (sentence, answer), outcome = task.subject, task.outcome
            if isinstance(outcome, Failure):
                answer.line = _encode({"status": outcome.verdict, "message": outcome.message})
            elif outcome is None and answer.line and self._is_command:
                answer.line = _without_id(answer.line)  # it is the id of the copy that was parsed
            assert answer.line is not None
            result = (
                reading(sentence, answer.line)
                if outcome is None or isinstance(outcome, Failure)
                else outcome
            )
            if task.request is not None:
                first = result[0] if isinstance(result, list) else result
                self._keep(
                    answer, is_final=alone or getattr(first, "verdict", None) is not Verdict.TIMEOUT
                )
                del under_way[answer.key]
            yield result

    def _keep(self, answer: _Answer, *, is_final: bool) -> None:
        assert answer.line is not None and self.pool.start_seconds is not None
        if self.cache:
            self.cache.keep(answer.key, Kept(answer.line, is_final))
            if not self.parsed:
                self.cache.start_seconds = self.pool.start_seconds
        self.parsed += 1

    def _tasks(
        self,
        sentences: Iterable[CorpusSentence],
        under_way: dict[bytes, _Answer],
        alone: bool,
        attempt: int,
        verdict_only: bool,
    ) -> Iterator[Task[tuple[CorpusSentence, _Answer], Any]]:
        left = iter(sentences)
        for first in left:
            batch = [first, *islice(left, _FILES_AT_ONCE if first.is_file else _LOOKED_UP_AT_ONCE)]
            inputs = [_encode(self._input(sentence, verdict_only)) for sentence in batch]
            keys = [xxh3_128_digest(given, attempt) for given in inputs]
            found = self.cache.find(keys) if self.cache else {}
            tasks: list[Task[tuple[CorpusSentence, _Answer], Any]] = []
            for sentence, given, key in zip(batch, inputs, keys, strict=True):
                request = None
                if not (sentence.tokens or sentence.pieces):
                    answer = _Answer(key, b'{"status": "skipped"}')
                elif (kept := found.get(key)) and (kept.is_final or not alone):
                    answer = _Answer(key, kept.line)
                elif key in under_way:
                    answer = under_way[key]
                else:
                    answer = under_way[key] = _Answer(key)
                    if self._is_command:
                        given = _encode({"id": sentence.id, "text": sentence.plain_text})
                    request = given + b"\n"
                tasks.append(Task((sentence, answer), request))
            yield from tasks

    def _input(self, sentence: CorpusSentence, verdict_only: bool = False) -> Input:
        """All of a sentence that its answer may depend on."""
        name = PurePosixPath(sentence.id or "").name if sentence.is_file else None
        tokens = [] if self._is_command else sentence.tokens or []
        return Input(sentence.plain_text, tokens, name, verdict_only=verdict_only)


def _without_id(line: bytes) -> bytes:
    if b'"id"' not in line:
        return line
    fields = msgspec.json.decode(line, type=dict[str, msgspec.Raw])
    fields.pop("id", None)
    return _encode(fields)
