"""Refuses a file for its first bad record, and advises skipping only where that would lose few.

Where many are bad, the file is most likely not what it was taken for, and the rest would be misread.
"""

from parsemine.errors import InputError

_LOOKED_AT = 200  # records after the first bad one, before it is judged that many are
_FEW = 0.1


def advised(error: InputError, advice: str) -> InputError:
    error.detail += advice
    error.args = (error.detail,)
    return error


class Refusal:
    """For one file. While few records are bad it reads on, to know what skipping would lose."""

    def __init__(self) -> None:
        self._first: InputError | None = None
        self.raised: InputError | None = None
        self._good = self._bad = self._since = 0
        self._remedy = ""

    def add(self, error: InputError) -> None:
        self._first = self._first or error
        self._bad += 1
        self.holds_back(0)

    def add_repeated_ids(self, first: InputError, count: int) -> None:
        """These show only at the end of the file, so their records have been counted as good."""
        if self._first is None:
            self._first, self._remedy = first, "; give each sentence an id of its own, or none"
        self._good, self._bad = self._good - count, self._bad + count

    def holds_back(self, good: int) -> bool:
        """Counts good records. Once there has been a bad one, they are only looked at."""
        self._good += good
        if self._first:
            self._since += good or 1
            if self._since > _LOOKED_AT and not self._are_few_bad():
                self.raise_any()
        return self._first is not None

    def _are_few_bad(self) -> bool:
        return self._good > 0 and self._bad <= max(_FEW * (self._good + self._bad), 1)

    def raise_any(self) -> None:
        error, self._first = self._first, None
        self.raised = error or self.raised
        if error is None:
            return
        seen = self._good + self._bad
        if self._are_few_bad():
            loss = f", which leaves out {self._bad:,} of {seen:,} records" * (self._bad > 1)
            raise advised(error, f"; fix it or pass --skip-invalid{loss}")
        count = f" ({self._bad:,} of the first {seen:,} records are bad)" * (self._bad > 1)
        raise advised(error, count + self._remedy)
