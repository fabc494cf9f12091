"""Any command as a repair's adapter. docs/repairs.md has the protocol.

Such a command may read a whole round before it answers, and may answer in any order. So it has one
process of the pool's kind for a round, and its time limit is that of all its open requests together.
"""

import selectors
import shlex
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pydantic import ValidationError

from parsemine.adapters.pool.guard import ProcessGuard
from parsemine.adapters.pool.process import Process, Program, ending
from parsemine.errors import InputError, Invalid, invalid_request
from parsemine.schemas.repairs import Answer, ParseRequest, Round

_SECONDS = 300


@dataclass(frozen=True)
class CommandAdapter:
    command: str
    seconds: float | None = None  # for one request

    def parse(self, round: Round, requests: Sequence[ParseRequest]) -> Iterator[Answer]:
        with ProcessGuard() as guard, selectors.DefaultSelector() as selector:
            program = Program(shlex.split(self.command))
            process = Process(program, guard, selector, shows_stderr=True)
            try:
                lines = (f"{item.model_dump_json()}\n" for item in (round, *requests))
                process.send("".join(lines).encode(), is_last=True)
                for number, line in enumerate(self._lines(process, selector, len(requests)), 1):
                    try:
                        yield Answer.model_validate_json(line)
                    except ValidationError as error:
                        cause = invalid_request(error).detail
                        raise InputError("the adapter's output", number, cause) from None
            finally:
                process.end()

    def _lines(
        self, process: Process, selector: selectors.BaseSelector, unanswered: int
    ) -> Iterator[bytes]:
        heard = time.monotonic()
        while True:
            for key, _ in selector.select(0.1):
                key.data()
            code = process.exit_code()
            while (line := process.take_line()) is not None:
                yield line
                heard, unanswered = time.monotonic(), unanswered - 1
            if code is not None:
                break
            if time.monotonic() - heard > (limit := (self.seconds or _SECONDS) * (unanswered + 1)):
                raise Invalid(f"the adapter wrote nothing for {limit:g} s, and was ended")
        if code:
            raise Invalid(f"the adapter {ending(code)}")
