"""Any command as an adapter: JSON Lines in, JSON Lines out. docs/repairs.md has the protocol."""

import shlex
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from tempfile import TemporaryFile

from pydantic import ValidationError

from parsemine.errors import InputError, Invalid, invalid_request
from parsemine.schemas.repairs import Answer, ParseRequest, Round


@dataclass(frozen=True)
class Command:
    command: str

    def parse(self, round: Round, requests: Sequence[ParseRequest]) -> Iterator[Answer]:
        with TemporaryFile() as lines:
            lines.writelines(each.model_dump_json().encode() + b"\n" for each in (round, *requests))
            lines.seek(0)
            with subprocess.Popen(
                shlex.split(self.command), stdin=lines, stdout=subprocess.PIPE
            ) as process:
                for number, line in enumerate(process.stdout or (), 1):
                    try:
                        if line.strip():
                            yield Answer.model_validate_json(line)
                    except ValidationError as error:
                        process.kill()
                        raise InputError(
                            "the adapter's output", number, invalid_request(error).detail
                        ) from None
        if process.returncode:
            raise Invalid(f"the adapter ended with exit code {process.returncode}")
