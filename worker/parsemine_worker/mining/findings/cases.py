"""The sentences that findings are drawn from. A case is a sentence with one parse of it."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from parsemine.arrays import Flags, Ints
from parsemine.choices import Change
from parsemine.corpus.outcomes import PARSED
from parsemine.corpus.tables import BLOCK_SIZE, RunRow
from parsemine.db.statements import Row
from parsemine.schemas.analyses import AnalysisSettings
from parsemine_worker.corpus import sentences, verdicts
from parsemine_worker.corpus.pairs import Pairs
from parsemine_worker.jobs.workspace import Workspace

_MESSAGES_AT_A_TIME = 20_000


class Role(IntEnum):
    REGRESSION = 0  # it fails, and the baseline parsed it; in a run alone, it fails
    IMPROVEMENT = 1  # it parses, and the baseline failed on it
    CONTROL = 2  # both parse it alike; in a run alone, it parses
    NEW = 3  # both parse it, differently: a case for each of the two parses
    OLD = 4
    FAILING = 5  # both fail on it


FAILURES = {Change.REGRESSION: Role.REGRESSION, Change.IMPROVEMENT: Role.IMPROVEMENT}
IN_RUN, IN_BASELINE = [Role.CONTROL, Role.NEW], [Role.CONTROL, Role.OLD]
# For each change, the controls as the build that fails parses them, and as the other build does.
CONTROLS = {Change.REGRESSION: (IN_RUN, IN_BASELINE), Change.IMPROVEMENT: (IN_BASELINE, IN_RUN)}


@dataclass(frozen=True)
class Failures:
    """All of a change's, in order."""

    rows: Ints  # among the cases
    lengths: Ints
    messages: dict[int, str]  # by id


@dataclass
class Cases:
    """In the order of their ids. An id is twice the position in the run, plus one for an old parse."""

    team: int
    baseline_team: int
    ids: Ints
    roles: Ints
    sentences: Ints  # their ids in the team's store
    parses: Ints  # likewise; 0 for none, and negative for one of another team, the baseline's
    lengths: Ints = field(init=False)
    messages: Ints = field(init=False)  # places in `said`; 0 for none
    quoted: Ints = field(init=False)  # the token that the message quotes, from 1; 0 for none
    said: dict[str, int] = field(default_factory=lambda: {"": 0})

    def among(self, *roles: Role) -> Flags:
        return np.isin(self.roles, roles, kind="sort")

    def count(self, *roles: Role) -> int:
        return int(self.among(*roles).sum())

    def failures(self, change: Change) -> Failures:
        rows = np.flatnonzero(self.roles == FAILURES[change]).astype(np.int32)
        said = list(self.said)
        told = rows[self.messages[rows] > 0]
        messages = zip(
            self.ids[told].tolist(), map(said.__getitem__, self.messages[told]), strict=True
        )
        return Failures(rows, self.lengths[rows], dict(messages))


def of_run(work: Workspace, run: RunRow) -> Cases:
    """The sentences that its default analysis mines."""
    judged = verdicts.read(work, run)
    selection = verdicts.select(work, judged, AnalysisSettings(**run.settings))
    roles = np.where(selection.failed, np.int8(Role.REGRESSION), np.int8(Role.CONTROL))
    positions, team = selection.positions, selection.team
    parses = (
        judged.parse_ids[positions - 1]
        if judged.parse_ids.any()
        else np.zeros(len(roles), np.int32)
    )
    cases = _measured(work, Cases(team, team, 2 * positions, roles, selection.sentence_ids, parses))
    _add_messages(work, cases, Role.REGRESSION, run, positions[selection.failed])
    return cases


def of_pairs(work: Workspace, pairs: Pairs) -> Cases:
    """A sentence that one build fails on has the other's parse, and the message of the one that failed."""
    run, baseline = pairs.run, pairs.baseline
    shared = np.logical_and(*pairs.judged())
    rows, old_rows = pairs.rows[shared], pairs.baseline_rows[shared]
    by_parsed = np.array(
        [[Role.FAILING, Role.REGRESSION], [Role.IMPROVEMENT, Role.CONTROL]], np.int8
    )
    roles = by_parsed[*((each[shared] == PARSED).view(np.int8) for each in pairs.outcomes())]
    broke, freed = rows[roles == Role.REGRESSION], old_rows[roles == Role.IMPROVEMENT]
    new = run.parse_ids[rows]
    old = baseline.parse_ids[old_rows] * np.int32(1 if run.team == baseline.team else -1)
    parses = np.where((old != 0) & ((roles == Role.REGRESSION) | (new == 0)), old, new)
    twice = np.flatnonzero((roles == Role.CONTROL) & (new != old) & (new != 0) & (old != 0))
    roles[twice] = Role.NEW
    ids = np.insert(2 * rows + 2, twice + 1, 2 * rows[twice] + 3)
    roles, parses = np.insert(roles, twice + 1, Role.OLD), np.insert(parses, twice + 1, old[twice])
    cases = Cases(run.team, baseline.team, ids, roles, run.sentence_ids[ids // 2 - 1], parses)
    _add_messages(work, _measured(work, cases), Role.REGRESSION, run.run, broke + 1)
    _add_messages(work, cases, Role.IMPROVEMENT, baseline.run, freed + 1)
    return cases


def _measured(work: Workspace, cases: Cases) -> Cases:
    count = len(cases.ids)
    cases.messages, cases.quoted = np.zeros(count, np.int32), np.zeros(count, np.int16)
    is_needed = cases.count(*FAILURES.values())
    cases.lengths = sentences.lengths(
        work, cases.team, cases.sentences[: count if is_needed else 0]
    )
    return cases


def _add_messages(work: Workspace, cases: Cases, role: Role, run: RunRow, positions: Ints) -> None:
    """`positions`: where the cases with this role stand in the run that failed on them."""
    rows = np.flatnonzero(cases.roles == role)

    def some(start: int) -> tuple[Ints, list[Row]]:
        own, where = (each[start : start + _MESSAGES_AT_A_TIME] for each in (rows, positions))
        values = {
            **{"run": run.id, "team": cases.team, "block_size": BLOCK_SIZE},
            **{"positions": where, "first": int(where.min()), "last": int(where.max())},
            "sentences": cases.sentences[own],
        }
        return own, work.read("mining/findings/mask_messages", values)

    for own, found in work.map(some, range(0, len(rows), _MESSAGES_AT_A_TIME)):
        for each in found:
            row = own[each["place"]]
            cases.messages[row] = cases.said.setdefault(each["message"], len(cases.said))
            cases.quoted[row] = each["quoted"] or 0
