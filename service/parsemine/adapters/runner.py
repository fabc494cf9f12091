"""Parses sentences with a pool: the one way in which corpora and experiments reach a parser."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

import msgspec
from xxhash import xxh3_128_digest

from parsemine.adapters.cache import Cache, Kept
from parsemine.adapters.inputs import Sentence
from parsemine.adapters.pool import host
from parsemine.adapters.pool.guard import Guard
from parsemine.adapters.pool.pool import Failure, Limits, Pool, Task
from parsemine.adapters.pool.process import Program
from parsemine.adapters.protocol import Input, Parser, Setup
from parsemine.adapters.results import AnswerReader
from parsemine.choices import Verdict
from parsemine.formats.record import Record

_LOOKED_UP_AT_ONCE = 250
_encode = msgspec.json.encode


def hosted(
    guard: Guard,
    kind: type[Parser],
    grammar: Sequence[Path],
    limits: Limits,
    options: dict[str, Any],
    checkout: Path | None = None,
) -> Program:
    """The program that loads a parser of this kind."""
    defaults = {name: option.default for name, option in kind.options.items()}
    setup = Setup(list(grammar), limits.seconds, defaults | options, guard.folder())
    return Program(host.words(), checkout, host.setup_line(kind, setup))


@dataclass(slots=True)
class _Answer:
    """It is shared by the copies of a sentence that are under way together, which are parsed once."""

    key: bytes
    line: bytes | None = None


class Runner:
    """`is_command`: the pool's processes are the team's own command, which gets only ids and texts."""

    def __init__(self, pool: Pool, *, is_command: bool = False, cache: Cache | None = None) -> None:
        self.pool, self.reader = pool, AnswerReader()
        self._is_command, self._cache = is_command, cache
        self.parsed = 0  # how many inputs went to the parser
        if cache:
            pool.start_seconds = cache.start_seconds

    def results(
        self, sentences: Iterable[Sentence], *, alone: bool = False, attempt: int = 0
    ) -> Iterator[Record]:
        """In the order of the sentences. `alone`: in one process, and with kept timeouts tried again.

        Each `attempt` has answers of its own, so a later one shows whether the parser is steady.
        """
        under_way: dict[bytes, _Answer] = {}
        if alone:
            self.pool.rest()

        def read(subject: tuple[Sentence, _Answer], line: bytes) -> Record:
            record = self.reader.record(subject[0], line)
            subject[1].line = line
            return record

        for task in self.pool.run(
            self._tasks(sentences, under_way, alone, attempt), read, int(alone)
        ):
            (sentence, answer), outcome = task.subject, task.outcome
            if isinstance(outcome, Failure):
                answer.line = _encode({"status": outcome.verdict, "message": outcome.message})
            elif outcome is None and answer.line and self._is_command:
                answer.line = _without_id(answer.line)  # it is the id of the copy that was parsed
            assert answer.line is not None
            if not isinstance(outcome, Record):
                outcome = self.reader.record(sentence, answer.line)
            if task.request is not None:
                self._keep(answer, is_final=alone or outcome.verdict is not Verdict.TIMEOUT)
                del under_way[answer.key]
            yield outcome

    def _keep(self, answer: _Answer, *, is_final: bool) -> None:
        assert answer.line is not None and self.pool.start_seconds is not None
        if self._cache:
            self._cache.keep(answer.key, Kept(answer.line, is_final))
            if not self.parsed:
                self._cache.start_seconds = self.pool.start_seconds
        self.parsed += 1

    def _tasks(
        self,
        sentences: Iterable[Sentence],
        under_way: dict[bytes, _Answer],
        alone: bool,
        attempt: int,
    ) -> Iterator[Task[tuple[Sentence, _Answer], Record]]:
        left = iter(sentences)
        while batch := list(islice(left, _LOOKED_UP_AT_ONCE)):
            inputs = list(map(self._input, batch))
            keys = [xxh3_128_digest(given, attempt) for given in inputs]
            found = self._cache.find(keys) if self._cache else {}
            tasks: list[Task[tuple[Sentence, _Answer], Record]] = []
            for sentence, given, key in zip(batch, inputs, keys, strict=True):
                request = None
                if not sentence.tokens:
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

    def _input(self, sentence: Sentence) -> bytes:
        """All of a sentence that its answer may depend on."""
        name = PurePosixPath(sentence.id or "").name if sentence.is_file else None
        tokens = [] if self._is_command else sentence.tokens or []
        return _encode(Input(sentence.plain_text, tokens, name))


def _without_id(line: bytes) -> bytes:
    if b'"id"' not in line:
        return line
    fields = msgspec.json.decode(line, type=dict[str, msgspec.Raw])
    fields.pop("id", None)
    return _encode(fields)
