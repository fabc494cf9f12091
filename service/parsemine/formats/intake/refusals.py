"""Refuses a file at its first bad record, and advises skipping only where few are bad.

Where many are, the file is most likely not what it was taken for, and the rest would be misread.
"""

from parsemine.errors import InputError

_LOOKED_AT = 200  # records, after the first bad one
_FEW = 0.1


def advised(error: InputError, advice: str) -> InputError:
    error.detail += advice
    error.args = (error.detail,)
    return error


class Refusal:
    """For one file."""

    def __init__(self) -> None:
        self._first: InputError | None = None
        self.raised: InputError | None = None
        self._good = self._bad = self._since = 0

    def add(self, error: InputError) -> None:
        self._first = self._first or error
        self._bad += 1
        self.holds_back(0)

    def holds_back(self, good: int) -> bool:
        """Counts good records. Once there has been a bad one, they are only looked at."""
        self._good += good
        if self._first:
            self._since += good or 1
            if self._since > _LOOKED_AT:
                self.raise_any()
        return self._first is not None

    def raise_any(self) -> None:
        error, self._first = self._first, None
        self.raised = error or self.raised
        if error is None:
            return
        seen = self._good + self._bad
        if self._good and self._bad <= max(_FEW * seen, 1):
            raise advised(error, "; fix it or pass --skip-invalid")
        raise advised(
            error, f" ({self._bad:,} of the first {seen:,} records are bad)" * (self._bad > 1)
        )
