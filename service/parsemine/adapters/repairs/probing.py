"""Puts a round's requests to a built-in parser, through the pool."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from parsemine.adapters.pool.guard import ProcessGuard
from parsemine.adapters.pool.pool import Limits, Pool, Task
from parsemine.adapters.protocol import Input, Parser
from parsemine.adapters.runner import hosted
from parsemine.schemas.repairs import Answer, ParseRequest, Round


@dataclass(frozen=True)
class Probing:
    """`kind` gets the round among its options, and each request as the `probe` of an input.

    Its results have `used`: the open types that the request's word has in the best parse.
    """

    kind: type[Parser]
    grammar: Sequence[Path]
    options: dict[str, Any]
    limits: Limits

    def parse(self, round: Round, requests: Sequence[ParseRequest]) -> Iterator[Answer]:
        for with_entries in sorted({request.with_entries for request in requests}):
            asked = round if with_entries else Round(open_types=round.open_types, entries=[])
            yield from self._answers(asked, [r for r in requests if r.with_entries == with_entries])

    def _answers(self, round: Round, requests: Sequence[ParseRequest]) -> Iterator[Answer]:
        options = self.options | {"round": round.model_dump()}
        tasks = (Task[int, Answer](request.id, _line(request)) for request in requests)
        with ProcessGuard() as guard:
            program = hosted(guard, self.kind, self.grammar, self.limits, options)
            with Pool(guard, lambda: program, self.limits) as pool:
                for task in pool.run(tasks, _read):
                    if isinstance(task.outcome, Answer):
                        yield task.outcome
                    else:
                        yield Answer(id=task.subject, parsed=False)


def _line(request: ParseRequest) -> bytes:
    probe = {"word": request.word, "lemmas": request.lemmas}
    return msgspec.json.encode(Input(request.text, request.tokens, probe=probe)) + b"\n"


def _read(request_id: int, line: bytes) -> Answer:
    result = msgspec.json.decode(line)
    return Answer(id=request_id, parsed=result["status"] == "parsed", types=result.get("used", []))
