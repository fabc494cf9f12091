"""The sentences that findings are drawn from. A case is a sentence with one parse of it."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from parsemine.arrays import Flags, Ints
from parsemine.choices import Change
from parsemine_worker.explaining.findings.inputs.mends import Mends


class CaseRole(IntEnum):
    REGRESSION = 0  # it fails, and the baseline parsed it; in a run alone, it fails
    IMPROVEMENT = 1  # it parses, and the baseline failed on it
    CONTROL = 2  # both builds parse it alike; in a run alone, it parses
    NEW = 3  # both builds parse it, differently: this case has the run's parse
    OLD = 4  # the same sentence as a NEW case, with the baseline's parse
    FAILING = 5  # both builds fail on it; in a run alone, it belongs to an open fault


FAILURES = {Change.REGRESSION: CaseRole.REGRESSION, Change.IMPROVEMENT: CaseRole.IMPROVEMENT}
IN_RUN = [CaseRole.CONTROL, CaseRole.NEW]
IN_BASELINE = [CaseRole.CONTROL, CaseRole.OLD]
# For each change, two lists of roles: the controls with the parses of the build that fails, and the
# controls with the parses of the other build.
CONTROLS = {Change.REGRESSION: (IN_RUN, IN_BASELINE), Change.IMPROVEMENT: (IN_BASELINE, IN_RUN)}


@dataclass(frozen=True)
class Failures:
    """The cases that one change has to explain. Each array has the shape (failures,)."""

    change: Change
    rows: Ints  # among the cases, in order
    lengths: Ints

    def __len__(self) -> int:
        return len(self.rows)


@dataclass(frozen=True)
class Cases:
    """Each array has the shape (cases,), and is in the order of the ids.

    A sentence that one build fails on has the other build's parse, and the message and error
    of the build that failed.
    """

    ids: Ints  # twice the sentence's position in the run, plus one for the role OLD
    roles: Ints
    sentences: Ints  # ids for `SentenceSource.sentences`
    parses: Ints  # ids for `SentenceSource.parses`; 0 for none
    lengths: Ints  # in tokens
    messages: Ints  # places in `message_texts`; 0 for none
    quoted: Ints  # the token that the message quotes, from 1; 0 for none
    errors: Ints  # the token at which the parser gave up, from 1; 0 for none
    message_texts: list[str]  # with quotations and numbers masked; the first is empty
    is_comparison: bool
    # The baseline's ids for `sentences`, if the baseline may have other tokens.
    in_baseline: Ints | None = None
    mends: Mends | None = None  # only in a run alone
    # Only in a run alone: the rank of the case's sub-corpus, up to `strata.MOST_SOURCES`; 0 for the rest.
    sources: Ints | None = None

    @property
    def changes(self) -> list[Change]:
        return list(FAILURES) if self.is_comparison else [Change.REGRESSION]

    def among(self, *roles: CaseRole) -> Flags:
        return np.isin(self.roles, roles, kind="sort")

    def count(self, *roles: CaseRole) -> int:
        return int(self.among(*roles).sum())

    def positions(self, rows: Ints) -> Ints:
        """Where the sentences of these cases stand in the run, from 1."""
        return self.ids[rows] // 2

    def with_errors_as_mends(self) -> "Cases":
        """The cases, with the token of each error added to the mends.

        A link parser reports a word that it could not link as its error, and that word is mostly the cause.
        """
        rows = np.flatnonzero(self.errors)
        tokens = self.errors[rows].astype(np.int32) - 1
        if self.mends:
            rows, tokens = np.append(rows, self.mends.rows), np.append(tokens, self.mends.tokens)
        return replace(self, mends=Mends.of(rows, tokens, self.lengths))

    def failures(self, change: Change) -> Failures:
        rows = np.flatnonzero(self.roles == FAILURES[change]).astype(np.int32)
        return Failures(change, rows, self.lengths[rows])


def paired(
    positions: Ints, parsed: tuple[Flags, Flags], parses: tuple[Ints, Ints]
) -> tuple[Ints, Ints, Ints]:
    """The ids, roles and parses of the cases of a comparison.

    Each given array has the shape (sentences that both builds judged,). Of each pair, the first is
    the run's and the second the baseline's.
    """
    role_by_verdicts = np.array(
        [[CaseRole.FAILING, CaseRole.REGRESSION], [CaseRole.IMPROVEMENT, CaseRole.CONTROL]], np.int8
    )
    roles = role_by_verdicts[parsed[0].view(np.int8), parsed[1].view(np.int8)]
    new, old = parses
    kept = np.where((old != 0) & ((roles == CaseRole.REGRESSION) | (new == 0)), old, new)
    twice = np.flatnonzero((roles == CaseRole.CONTROL) & (new != old) & (new != 0) & (old != 0))
    roles[twice] = CaseRole.NEW
    return (
        np.insert(2 * positions, twice + 1, 2 * positions[twice] + 1),
        np.insert(roles, twice + 1, CaseRole.OLD),
        np.insert(kept, twice + 1, old[twice]),
    )
