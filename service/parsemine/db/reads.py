"""Reading much of the stored tables, by code that both a request and a worker's job run."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from sqlalchemy.orm import Session

from parsemine.db.connections import driver
from parsemine.db.statements import Row, execute_binary

A = TypeVar("A")
B = TypeVar("B")


class Reads(Protocol):
    """A job's workspace is one, and spreads the steps of `map` over several connections."""

    def read(self, name: str, values: Mapping[str, Any], **shape: int | str) -> list[Row]: ...

    def map(self, step: Callable[[A], B], items: Iterable[A]) -> Iterator[B]: ...


@dataclass(frozen=True)
class SessionReads:
    session: Session

    def read(self, name: str, values: Mapping[str, Any], **shape: int | str) -> list[Row]:
        return execute_binary(driver(self.session), name, values, **shape)

    def map(self, step: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
        return map(step, items)
