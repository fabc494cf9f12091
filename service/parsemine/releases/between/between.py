"""Picks the two releases, and assembles the answer."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.choices import Change, FaultEvent, FindingUnit, JobStatus
from parsemine.corpus import repositories
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row
from parsemine.db.statements import query as sql
from parsemine.errors import NotFound
from parsemine.releases import trends
from parsemine.releases.between import changes
from parsemine.releases.between.naming import Naming
from parsemine.releases.faults import builds as fault_builds
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.histories import Between, BetweenQuery, Happening
from parsemine.schemas.trends import Release, TrendPoint, TrendQuery
from parsemine.teams.tables import ParserRow

# A finding of this many releases before the two may name a change that undoes it.
_LOOKED_BACK = 50
# The field of `Between` that counts each kind of change: by its faults' change, unit, and whether it broke.
_TOTALS = {
    (Change.REGRESSION, FindingUnit.SENTENCES, True): "newly_failing",
    (Change.REGRESSION, FindingUnit.SENTENCES, False): "newly_parsing",
    (Change.OVERGENERATION, FindingUnit.SENTENCES, True): "newly_overgenerated",
    (Change.OVERGENERATION, FindingUnit.SENTENCES, False): "newly_rejected",
    (Change.REGRESSION, FindingUnit.WORDS, True): "newly_wrong_words",
    (Change.REGRESSION, FindingUnit.WORDS, False): "newly_right_words",
}


def of_releases(
    session: Session, parser: ParserRow, query: BetweenQuery, latest: Sequence[TrendPoint] = ()
) -> Between:
    """`latest` are the last releases of the query's corpus and branch, if the caller has read them."""
    series, first = _series(session, parser, query, latest)
    if not series:
        return Between(earlier=None, later=None)
    result = Between(earlier=series[first], later=series[-1])
    earlier, later = (session.get_one(RunRow, series[index].run) for index in (first, -1))
    comparison = session.scalar(
        select(ComparisonRow).filter_by(run_id=later.id, baseline_id=earlier.id)
    )
    result.comparison = comparison.id if comparison else None
    result.url = repositories.comparison_url(later, earlier)

    ends = [_with_standings(session, run) for run in (earlier, later)]
    histories: dict[UUID, dict[UUID, Row]] = {}
    runs = [*(build.run for build in series[first:]), *ends]
    for standing in sql(session, "releases/between/standings", {"runs": runs}):
        histories.setdefault(standing["id"], {})[standing["run"]] = standing
    differences = changes.find(session, earlier, later, comparison)
    for history in histories.values():
        _add_fault(result, history, series[first:], ends, has_verdicts=differences is not None)
    if differences is None:
        result.notice = (
            "Retention has dropped the verdicts of one of the two. The lists have only the faults"
            " that are open in one and not in the other, each with its whole size."
        )
    else:
        is_compared = comparison and comparison.job.status == JobStatus.DONE
        naming = Naming(
            session, series, first, histories, result.comparison if is_compared else None
        )
        result.newly_rejected, has_words = 0, earlier.has_gold and later.has_gold
        if not differences.shared:
            result.notice = "The two have no sentence in common."
        for changed in differences.changed:
            setattr(
                result, _TOTALS[changed.change, changed.unit, changed.is_broken], len(changed.ids)
            )
            if has_words == (changed.unit is FindingUnit.WORDS):
                listed = result.broke if changed.is_broken else result.mended
                listed += naming.happenings(changed)
    for listed in result.broke, result.mended, result.came_and_went:
        listed.sort(key=lambda happening: (not happening.key, -happening.size, happening.key))
    return result


def _series(
    session: Session, parser: ParserRow, query: BetweenQuery, latest: Sequence[TrendPoint]
) -> tuple[list[Release], int]:
    """The two releases, those between them and some before them; and the earlier one's index in that list.

    The query may name the two releases in either order.
    """
    run_ids = [run_id for run_id in (query.later, query.earlier) if run_id]
    rows = (session.get(RunRow, run_id) for run_id in run_ids)
    named = [run for run in rows if run and run.parser_id == parser.id]
    corpus, branch, leading_to = query.corpus, query.branch, None
    off_base = [run for run in named if not run.is_on_base_branch]
    if named:
        corpus = corpus or named[0].corpus
    if not branch and off_base and len(off_base) < len(named):
        # One is a branch's build, and the other a build of the base branch from before the fork.
        leading_to = off_base[0].id
    elif not branch and off_base:
        branch = off_base[0].branch
    series = TrendQuery(corpus=corpus, branch=branch, leading_to=leading_to)
    series.last = 1000 if run_ids else _LOOKED_BACK + 2
    points = latest if latest and not run_ids else trends.overall(session, parser, series).items
    indexes = {point.run: index for index, point in enumerate(points)}
    for run_id in run_ids:
        if run_id not in indexes:
            raise NotFound(
                f"run {run_id} is no mined release of this corpus and branch, nor one that led to them;"
                " `parsemine compare` takes any two runs"
            )
    last = indexes[query.later] if query.later else len(points) - 1
    if len(points) < 2 or (last == 0 and not query.earlier):
        return [], 0
    first, last = sorted((indexes[query.earlier] if query.earlier else last - 1, last))
    start = max(first - _LOOKED_BACK, 0)
    return [Release.model_validate(point) for point in points[start : last + 1]], first - start


def _with_standings(session: Session, run: RunRow) -> UUID:
    """The id of the run whose faults' standings hold for this run.

    A run that was uploaded with no comparison changes no fault, so the standings of the build before hold.
    """
    is_passed_over = run.baseline_rule == "off" and run.is_on_base_branch
    before = fault_builds.before(session, run) if is_passed_over else None
    return before.run_id if before and before.run_id else run.id


def _add_fault(
    result: Between,
    history: dict[UUID, Row],
    builds: list[Release],
    ends: list[UUID],
    *,
    has_verdicts: bool,
) -> None:
    """Add to the result what one fault's standings say, without looking at verdicts.

    `ends` are the two runs whose standings hold for the earlier release and for the later one.
    """
    sizes = [history[run]["failing"] if run in history else 0 for run in ends]
    events = [(build, history[build.run]) for build in builds[1:] if build.run in history]

    def add(listed: list[Happening], size: int, *wanted: FaultEvent) -> None:
        for build, standing in [pair for pair in events if pair[1]["event"] in wanted][-1:]:
            listed.append(Happening(**standing, fault=standing["id"], build=build, size=size))

    if all(sizes):
        result.open_throughout += 1
    elif not any(sizes):
        if largest := max((standing["failing"] for _, standing in events), default=0):
            add(result.came_and_went, largest, FaultEvent.MENDED)
    elif not has_verdicts and sizes[0]:
        add(result.mended, sizes[0], FaultEvent.MENDED)
    elif not has_verdicts:
        add(result.broke, sizes[1], FaultEvent.OPENED, FaultEvent.BACK)
