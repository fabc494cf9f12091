"""Lists the builds that came before a build.

Two things say that one build came before another. The stronger is git's ancestry: an upload lists the
commits before its own. The weaker is the place that `order` gave each build, which is all that is known of
uploads that list no commits.
"""

from collections.abc import Callable, Iterator
from itertools import chain, islice, pairwise
from math import inf
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.releases.history import order
from parsemine.releases.history.ancestry import Ancestry, is_same_commit
from parsemine.releases.history.builds import Builds, PlacedRun
from parsemine.teams.tables import ParserRow

# Where ancestry does not say which builds came before, this many are looked at.
_MOST_TRIED = 200
# A verdict that is older than this many baselines is forgotten.
_REMEMBERED_BUILDS = 50
_MOST_LISTED = 1000

BuildTest = Callable[[PlacedRun], bool]


class History:
    """The builds of a parser on one corpus. It keeps what it has read, so make a new one after a change."""

    def __init__(self, session: Session, parser: ParserRow, corpus: str) -> None:
        self.builds = Builds(session, parser, corpus)
        self.ancestry = Ancestry(session, self.builds)

    def position_of(self, build: PlacedRun) -> order.Position:
        """Where a build that has no place yet would go now."""
        return order.position_of(build, self.builds, self.ancestry)

    def placed_before(self, build: PlacedRun) -> Iterator[PlacedRun]:
        """The builds of any branch that have an earlier place than this build, the nearest first."""
        end: float
        if build.place is not None:
            end, moved = build.place, set[UUID | None]()
        else:
            position = self.position_of(build)
            end = inf if not position.later else position.later[0].place or 0
            moved = {descendant.id for descendant in position.moved}
        for other in self.builds.latest_first():
            if other.place is not None and other.place < end and other.id not in moved:
                yield other

    def before(self, build: PlacedRun, is_wanted: BuildTest) -> Iterator[PlacedRun]:
        """The wanted builds that came before this build, the nearest first. A build may come twice.

        The builds of its ancestors come first. Then come the builds that merely have an earlier place. Of
        those, a descendant and a build on a sibling branch are left out, since they contain commits that
        this build lacks.
        """
        yield from filter(is_wanted, self.ancestry.ancestors(build))
        descendants = self.ancestry.children(build)
        for other in islice(filter(is_wanted, self.placed_before(build)), _MOST_TRIED):
            has_other_commits = other.id in descendants or self.ancestry.share_an_ancestor(
                build, other
            )
            if is_same_commit(other.commit, build.commit) or not has_other_commits:
                yield other

    def leading_to(self, build: PlacedRun) -> list[PlacedRun]:
        """Oldest first: the base branch up to where the build's branch left it, and then that branch."""
        earlier = list(self.placed_before(build))[::-1]
        if build.is_on_base:
            return [*(other for other in earlier if other.is_on_base), build]
        fork = next(self.before(build, lambda other: other.is_on_base), None)
        on_branch = [
            other
            for other in earlier
            if not other.is_on_base and other.branch is not None and other.branch == build.branch
        ]
        return [*(self.leading_to(fork) if fork else ()), *on_branch, build]

    def sentence_source(self, build: PlacedRun) -> PlacedRun | None:
        """The unpruned run in which a sentence's id most likely means the same sentence as in this build."""

        def is_whole(run: PlacedRun) -> bool:
            return run.is_whole and run.id != build.id

        def is_sound(run: PlacedRun) -> bool:
            return is_whole(run) and not run.is_abandoned

        def is_sound_on_trunk(run: PlacedRun) -> bool:
            return is_sound(run) and run.is_on_trunk_of(build)

        best_first = chain(
            filter(is_sound, self.ancestry.builds_of(build.commit)),
            filter(is_sound, self.ancestry.ancestors(build)),
            self.before(build, is_sound_on_trunk),
            filter(is_sound_on_trunk, self.builds.latest_first()),
            filter(is_sound, self.builds.latest_first()),
            filter(is_whole, self.builds.latest_first()),
        )
        return next(best_first, None)

    def last_to_try(self, baseline: UUID | None, *, if_stopped: bool = False) -> list[PlacedRun]:
        """The runs that have the last verdicts on the sentences that a baseline lacks, the latest first.

        Say that build 2 lost some sentences, and build 3 has them again. Then build 3 is compared with
        build 2, and for those sentences with build 1. So this follows each build to its own baseline, and
        lists the baselines of the builds that may have lost sentences.

        With `if_stopped`, a loss counts only if the gate stopped the build that had it.
        """
        chained = self.builds.chain_of_baselines(baseline, _REMEMBERED_BUILDS) if baseline else []
        runs = []
        for build, earlier in pairwise(chained):
            if not build.must_keep_sentences:
                break
            has_lost = build.may_lack_sentences and (build.outcome == "failed" or not if_stopped)
            if has_lost and not earlier.is_pruned and earlier not in runs:
                runs.append(earlier)
        return runs


def runs_leading_to(session: Session, run: RunRow) -> list[UUID]:
    """The ids of `History.leading_to`, oldest first and ending with the run; at most the last 1,000."""
    if run.is_on_base_branch:  # the same answer, without reading more than ids
        on_base = (
            select(RunRow.id).filter_by(corpus=run.corpus).where(RunRow.on_base_of(run.parser))
        )
        earlier = on_base.where(RunRow.place <= (run.place or 0)).order_by(RunRow.place.desc())
        return list(session.scalars(earlier.limit(_MOST_LISTED)))[::-1]
    history = History(session, run.parser, run.corpus)
    leading = history.leading_to(history.builds[run.id])
    return [build.id for build in leading[-_MOST_LISTED:] if build.id]


def runs_remembered(session: Session, run: RunRow, baseline: RunRow) -> list[RunRow]:
    """The runs whose verdicts stand in, in a comparison, for the verdicts that the baseline lacks."""
    if not run.is_in_series_with(baseline):
        return []
    earlier = History(session, run.parser, run.corpus).last_to_try(baseline.id)
    rows = (session.get(RunRow, build.id) for build in earlier if build.id != run.id)
    return list(filter(None, rows))
