"""Says which parts an open run still lacks."""

import re

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import PartRow, RunRow
from parsemine.errors import quoted

_LISTED = 10
_NUMBERED = re.compile(r"(\D*)([0-9]{1,5})(.*)", re.DOTALL)


def of_run(session: Session, run: RunRow) -> str:
    stored = select(PartRow.name).filter_by(run_id=run.id)
    names = list(session.scalars(stored.order_by(func.length(PartRow.name), PartRow.name)))
    return in_words(names, run.expected_parts)


def in_words(arrived: list[str], expected: int | None) -> str:
    """A run knows only how many parts to expect. If they are numbered, the missing names follow."""
    has = f"it has {_listed(arrived)}" if arrived else "it has no part yet"
    if expected is None:
        return f"the run is open until `parsemine runs seal` ends it; {has}"
    lacks = f"the run lacks {expected - len(arrived):,} of its {expected:,} parts"
    matches = [match for name in arrived if (match := _NUMBERED.fullmatch(name))]
    if len(matches) < len(arrived) or len({(match[1], match[3]) for match in matches}) != 1:
        return f"{lacks}; {has}"
    numbers, (prefix, digits, suffix) = {int(match[2]) for match in matches}, matches[0].groups()
    possible = range(expected) if 0 in numbers else range(1, expected + 1)
    if not numbers <= set(possible):
        return f"{lacks}; {has}"

    def name_of(number: int) -> str:
        return f"{prefix}{number:0{len(digits) if digits[0] == '0' else 1}}{suffix}"

    missing = _listed([name_of(number) for number in possible if number not in numbers])
    if not numbers & {0, expected}:
        missing += f" (or {quoted(name_of(0))} for the last, if they count from 0)"
    return f"{lacks}: {missing}"


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" * (len(names) > _LISTED)
    return ", ".join(map(quoted, names[:_LISTED])) + more
