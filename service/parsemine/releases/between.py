"""What broke and what was mended between two releases, from the faults of each build. It takes no job."""

from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.choices import Change, FaultEvent
from parsemine.corpus import repositories
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row
from parsemine.db.statements import query as sql
from parsemine.errors import NotFound
from parsemine.releases import trends
from parsemine.releases.faults import faults
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.histories import Between, BetweenQuery, Happening
from parsemine.schemas.trends import Release, TrendQuery
from parsemine.teams.tables import ParserRow


def of_releases(session: Session, parser: ParserRow, query: BetweenQuery) -> Between:
    builds = _builds(session, parser, query)
    if len(builds) < 2:
        return Between(earlier=None, later=None)
    by_run, (earlier, *_, later) = {build.run: build for build in builds}, builds
    result = Between(earlier=earlier, later=later)

    histories: dict[UUID, dict[UUID, Row]] = {}
    for standing in faults.in_runs(session, list(by_run)):
        histories.setdefault(standing["id"], {})[standing["run"]] = standing
    for history in histories.values():
        _add_fault(
            result, [(build, history[build.run]) for build in builds if build.run in history]
        )
    values = {"parser": parser.id, "runs": list(by_run)[1:]}
    for row in sql(session, "releases/findings/without_fault", values):
        listed = result.mended if row["change"] == Change.IMPROVEMENT else result.broke
        listed.append(Happening(**row, build=by_run[row["run"]]))
    for listed in result.broke, result.mended, result.came_and_went:
        listed.sort(key=lambda own: (-own.size, own.key))

    compared = select(ComparisonRow.id).filter_by(run_id=later.run, baseline_id=earlier.run)
    result.comparison = session.scalar(compared)
    result.url = repositories.comparison_url(
        *(session.get_one(RunRow, own.run) for own in (later, earlier))
    )
    return result


def _builds(session: Session, parser: ParserRow, query: BetweenQuery) -> list[Release]:
    """From the earlier to the later, whichever way round they were named."""
    named = session.get(RunRow, wanted) if (wanted := query.later or query.earlier) else None
    corpus = query.corpus or (named.corpus if named and named.parser_id == parser.id else None)
    points = trends.overall(
        session, parser, TrendQuery(corpus=corpus, branch=query.branch, last=1000)
    ).items
    places = {point.run: place for place, point in enumerate(points)}
    for run_id in filter(None, (query.earlier, query.later)):
        if run_id not in places:
            raise NotFound(f"run {run_id} is no mined release of this corpus and branch")
    later = places[query.later] if query.later else len(points) - 1
    first, last = sorted((places[query.earlier] if query.earlier else max(later - 1, 0), later))
    return [Release.model_validate(point) for point in points[max(first, 0) : last + 1]]


def _add_fault(result: Between, history: list[tuple[Release, Row]]) -> None:
    def happening(build: Release, size: int) -> Happening:
        return Happening(**last, fault=last["id"], build=build, size=size)

    (first_build, first), (last_build, last) = history[0], history[-1]
    was_open = first_build == result.earlier and first["event"] != FaultEvent.MENDED
    is_open = last["event"] != FaultEvent.MENDED
    openings = [
        build for build, row in history if row["event"] in (FaultEvent.OPENED, FaultEvent.BACK)
    ]
    if was_open and is_open:
        result.open_throughout += 1
    elif was_open:
        result.mended.append(happening(last_build, first["failing"]))
    elif is_open:
        result.broke.append(happening(openings[-1] if openings else first_build, last["failing"]))
    elif last_build != result.earlier:
        result.came_and_went.append(
            happening(last_build, max(row["failing"] for _, row in history))
        )
