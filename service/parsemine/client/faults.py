import time
from collections.abc import Iterator
from typing import Any

from parsemine.client.calls import Calls, Id, id_of, merged
from parsemine.schemas.faults import Fault, FaultFilter, FaultInBuild, Faults
from parsemine.schemas.findings import MarkedSentence

_PAUSE_SECONDS = 0.5


class FaultCalls(Calls):
    def faults(
        self, parser: str, query: FaultFilter | None = None, **filters: Any
    ) -> Iterator[Fault]:
        """A parser's faults: the open ones by their size, and then the closed ones.

        Keywords are the fields of `FaultFilter`.
        """
        return self._list(
            Fault, f"{self._parser(parser)}/faults", merged(FaultFilter, query, filters)
        )

    def wait_for_faults(self, parser: str, timeout: float = 60) -> bool:
        """Wait until a parser's faults are up to date. Returns False if `timeout` seconds pass first.

        After an upgrade of the service, a job has to work out the faults of earlier runs.
        """
        deadline = time.monotonic() + timeout
        while not self._get(Faults, f"{self._parser(parser)}/faults", limit=1).is_current:
            if time.monotonic() > deadline:
                return False
            time.sleep(_PAUSE_SECONDS)
        return True

    def fault(self, fault: Id) -> Fault:
        """A fault, by its id."""
        return self._get(Fault, f"/faults/{id_of(fault)}")

    def fault_sentences(self, fault: Id) -> Iterator[MarkedSentence]:
        """A fault's failing sentences, as of the last build in which the fault was open."""
        return self._list(MarkedSentence, f"/faults/{id_of(fault)}/sentences")

    def run_faults(self, run: Id) -> Iterator[FaultInBuild]:
        """The faults that are open in a run, and those that it mends."""
        return self._list(FaultInBuild, f"{self._run(run)}/faults")

    def export_faults(self, parser: str, format: str = "jsonl", **filters: Any) -> Iterator[bytes]:
        """A parser's faults as the bytes of a file: `jsonl` or `csv`.

        Keywords are the fields of `FaultFilter`.
        """
        path = f"{self._parser(parser)}/faults/export"
        return self._download(path, FaultFilter(**filters), format=format)
