"""What a client raises."""

from typing import Any


class ClientError(Exception):
    """The base of the errors that a client raises."""


class ApiError(ClientError):
    """The service refused a request. `problem` is its RFC 9457 document."""

    def __init__(self, status: int, problem: dict[str, Any]) -> None:
        super().__init__(problem.get("detail") or f"the service answered {status}")
        self.status = status
        self.problem = problem


class Unreachable(ClientError):
    """The service did not answer, even after retries."""


class WrongAddress(Unreachable):
    """The host has no such name, or TLS with it failed. Trying again would not help."""
