"""Proves which lines of one difference change each case.

Lines are a case's cause if the old side has the change with those lines alone, and the new side no longer
has it once they are undone. The second half matters: deleting a rule here and adding it there breaks
nothing, although the deletion alone would.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice

from parsemine.choices import Unproven
from parsemine.experiments.cases import Case
from parsemine.experiments.pieces import Difference, Piece
from parsemine.experiments.search import Outcome, minimize
from parsemine.experiments.trials import TrialRunner
from parsemine.project.hunks import LineEdit

_NARROWING_TRIES = 8
_MOST_CAUSES = 4  # of one case, each of which changes it alone
# A trial that takes less than this share of the time for proofs may as well have all open cases.
_CHEAP_SHARE = 0.02


@dataclass
class GuiltyHunks:
    """The cases that have the same guilty hunks."""

    cases: list[Case] = field(default_factory=list)
    # They belong to another cause, and this one changes them too.
    also: list[Case] = field(default_factory=list)
    votes: Counter[LineEdit] = field(default_factory=Counter)  # how many cases need each line

    @property
    def lines(self) -> list[LineEdit]:
        return [edit for edit, _ in self.votes.most_common()]


class _Unsettled(Exception):
    def __init__(self, reason: Unproven) -> None:
        self.reason = reason


def _lines(pieces: Iterable[Piece]) -> list[LineEdit]:
    return list(chain.from_iterable(pieces))


class LineProver:
    """What it has found stays in `causes` and `unproven` when the time runs out."""

    def __init__(
        self,
        difference: Difference,
        trials: TrialRunner,
        cases: Sequence[Case],
        on_settled: Callable[[], None],
    ) -> None:
        self._difference, self._trials, self._on_settled = difference, trials, on_settled
        self._all = frozenset(_lines(difference.pieces))
        self._needs = difference.needs_among(difference.pieces)
        self._open = dict.fromkeys(cases)
        self._suspects: dict[Case, Piece] = {}
        # Each set of guilty pieces so far, with the key of the old side that has just those.
        self._guilty: list[tuple[list[Piece], str]] = []
        # The sets of lines that the present case's searches found not to change it.
        self._harmless: list[frozenset[LineEdit]] = []
        self.causes: defaultdict[frozenset[tuple[str, int]], GuiltyHunks] = defaultdict(GuiltyHunks)
        self.unproven: dict[Case, Unproven] = {}

    def run(self) -> None:
        """The largest group of cases with one suspect comes first, and in it the shortest case."""
        if not self._difference.pieces:
            self.unproven = dict.fromkeys(self._open, Unproven.NO_EDIT)
        for case in self._open if self._difference.pieces else ():
            self._trials.tick()
            self._suspects[case] = self._difference.ranked(case, self._difference.pieces)[0]
        sizes = Counter(self._suspects.values())
        for case in sorted(
            self._suspects, key=lambda c: (-sizes[self._suspects[c]], len(c.parsed.tokens))
        ):
            try:
                if case in self._open:
                    self._prove(case)
            except _Unsettled as unsettled:
                self.unproven[case] = unsettled.reason
                self._close(case)

    def _close(self, case: Case) -> None:
        del self._open[case]
        self._on_settled()

    def _shows(self, case: Case, lines: Collection[LineEdit]) -> Outcome:
        """Whether the old side with these lines has the case's change."""
        suspect = self._suspects[case]
        others = sorted(self._open, key=lambda other: self._suspects[other] != suspect)
        riders = islice((other for other in others if not other.is_timeout), self._trials.riders)
        outcomes = self._trials.ask(self._difference.snapshot(lines), [case], list(riders))
        shows = None if outcomes is None else outcomes[case]
        is_side = len(lines) in (0, len(self._all))
        if case in self._trials.flaky or (is_side and shows == (not lines)):
            raise _Unsettled(Unproven.FLAKY)
        if is_side and shows is None:
            raise _Unsettled(Unproven.CANNOT_RUN)
        return shows

    def _search_step(self, case: Case, pieces: Iterable[Piece]) -> Outcome:
        lines = _lines(pieces)
        if (shows := self._shows(case, lines)) is False:
            self._harmless.append(frozenset(lines))
        return shows

    def _prove(self, case: Case) -> None:
        self._harmless = []
        ranked = self._difference.ranked(case, self._difference.pieces)
        guilty = self._smallest(case, ranked)
        lines, spared = self._narrowed(case, guilty)
        rest = self._needs.without(ranked, guilty)
        if spared and (stays := self._shows(case, undone := [*_lines(rest), *spared])) is not None:
            if not stays:
                self._settle(case, [lines], [undone])
                return
            lines += spared  # other lines of the same hunks change it too
        if (stays := self._shows(case, _lines(rest))) is None:
            # The hunks cannot be undone alone, so the old side is checked instead.
            self._shows(case, ())
            self._settle(case, [lines], [[]])
        elif stays:
            self._prove_several(case, ranked, guilty)
        else:
            self._settle(case, [lines], [_lines(rest)])

    def _smallest(self, case: Case, pieces: list[Piece]) -> list[Piece]:
        """If an earlier case's guilty pieces are known to change this case too, only those are searched."""
        known = (earlier for earlier, key in self._guilty if self._trials.known(key, case))
        searched = min(filter(set(pieces).issuperset, known), key=len, default=pieces)
        guilty = minimize(searched, partial(self._search_step, case), self._needs.with_needed)
        # The search takes it on trust that all the pieces together change the case.
        self._shows(case, _lines(guilty))
        self._guilty.append((guilty, self._trials.key(self._difference.snapshot(_lines(guilty)))))
        return guilty

    def _narrowed(self, case: Case, guilty: list[Piece]) -> tuple[list[LineEdit], list[LineEdit]]:
        """The lines of these hunks that change the case, and those that can stay when they are undone."""
        parts = list(chain.from_iterable(map(self._difference.parts, guilty)))
        needs = self._difference.needs_among(parts)
        needed = self._difference.ranked(case, parts)
        if len(parts) > len(guilty):
            needed.sort(key=lambda part: len(needs.with_needed([part])) > 1)
            needed = minimize(needed, partial(self._search_step, case), most_tries=_NARROWING_TRIES)
        return _lines(needed), _lines(needs.without(parts, needed))

    def _prove_several(self, case: Case, ranked: list[Piece], first: list[Piece]) -> None:
        """Other hunks change the case too. Each set counts only if the new side still has the change
        when all the other sets are undone."""
        found, rest = [first], self._needs.without(ranked, first)
        while len(found) < _MOST_CAUSES and self._shows(case, _lines(rest)):
            found.append(self._smallest(case, rest))
            rest = self._needs.without(rest, found[-1])

        checks, counting = [_lines(rest)], []
        for pieces in found:
            others = [piece for other in found if other is not pieces for piece in other]
            checks.append(_lines(self._needs.without(ranked, others)))
            if self._shows(case, checks[-1]) is not False:
                counting.append(pieces)
        smallest_first = sorted(counting or found[-1:], key=len)
        self._settle(case, [self._narrowed(case, pieces)[0] for pieces in smallest_first], checks)

    def _settle(
        self, case: Case, causes: list[list[LineEdit]], checks: list[list[LineEdit]]
    ) -> None:
        """Gives these causes to the case, and to each open case that answers the deciding trials alike.

        Those trials are the old side with each cause, and the `checks`, in which causes are undone. Where
        several hunks are guilty, another case may need only some of them. So the largest sets of lines that
        the search found harmless are tried too.
        """
        causes = list(map(self._most_telling_first, causes))
        self._add(case, causes)
        alike = self._candidates(case, causes[0])
        for lines in *causes, *checks:
            alike = self._answering_alike(case, alike, lines, steady=True)
        if len(_hunks(chain(*causes))) > 1:
            for subset in self._harmless:
                if not any(subset < larger for larger in self._harmless):
                    alike = self._answering_alike(case, alike, subset, steady=False)
        for other in alike:
            self._add(other, causes)

    def _most_telling_first(self, lines: list[LineEdit]) -> list[LineEdit]:
        """Some hunks of a cause are there only so that the others build. A hunk is known to matter if a
        harmless trial lacked it, and the more so, the fewer of the cause's other hunks that trial lacked."""
        hunks = _hunks(lines)
        lacking = [hunks - _hunks(subset) for subset in self._harmless]
        doubt = {
            hunk: min((len(gone) for gone in lacking if hunk in gone), default=len(hunks))
            for hunk in hunks
        }
        return sorted(lines, key=lambda edit: doubt[edit.path, edit.hunk])

    def _candidates(self, case: Case, lines: list[LineEdit]) -> list[Case]:
        """The open cases that are worth trying with the lines that changed this case."""
        key, others = self._trials.key(self._difference.snapshot(lines)), list(self._open)
        is_cheap = len(others) * self._trials.seconds_a_call < _CHEAP_SHARE * self._trials.seconds
        if is_cheap or sum(bool(self._trials.known(key, other)) for other in others) > 1:
            return others
        return [other for other in others if self._suspects[other] == self._suspects[case]]

    def _answering_alike(
        self, case: Case, others: list[Case], lines: Collection[LineEdit], *, steady: bool
    ) -> list[Case]:
        """A trial that gave the case no answer, since it does not build, rules out no other case."""
        files = self._difference.snapshot(lines)
        if not others or (answer := self._trials.known(self._trials.key(files), case)) is None:
            return others
        outcomes = self._trials.ask(files, others, steady=steady) or {}
        flaky = self._trials.flaky
        return [other for other in outcomes if outcomes[other] == answer and other not in flaky]

    def _add(self, case: Case, causes: list[list[LineEdit]]) -> None:
        """The case belongs to the first of its causes."""
        main, *further = causes
        self.causes[_hunks(main)].cases.append(case)
        self.causes[_hunks(main)].votes.update(main)
        for lines in further:
            self.causes[_hunks(lines)].also.append(case)
            self.causes[_hunks(lines)].votes.update(dict.fromkeys(lines, 0))
        self._close(case)


def _hunks(lines: Iterable[LineEdit]) -> frozenset[tuple[str, int]]:
    return frozenset((edit.path, edit.hunk) for edit in lines)
