"""A parser's figures, and those of its forms and findings, release by release."""

from collections import defaultdict
from typing import NamedTuple

from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import Row
from parsemine.db.statements import query as sql
from parsemine.mining import suspects
from parsemine.releases.faults import faults
from parsemine.releases.history import lineage
from parsemine.schemas.suspects import SuspectQuery
from parsemine.schemas.trends import (
    FaultPoint,
    FaultTrend,
    FaultTrendQuery,
    FindingPoint,
    FindingTrend,
    FindingTrendQuery,
    FormPoint,
    FormTrend,
    FormTrendQuery,
    Mover,
    MoverQuery,
    Movers,
    Trend,
    TrendPoint,
    TrendQuery,
)
from parsemine.teams import readers
from parsemine.teams.tables import ParserRow


class Releases(NamedTuple):
    """The releases that a query selects, from which each kind of trend is made."""

    rows: list[Row]  # oldest first, with the fields of `TrendPoint`
    named: Row  # the fields `corpus` and `corpora` of an answer


def releases_of(session: Session, parser: ParserRow, query: TrendQuery) -> Releases:
    values = {
        **query.model_dump(include={"branch", "last", "since", "until"}),
        **{"parser": parser.id, "bases": parser.base_branches},
    }
    if is_led := query.leading_to is not None:
        last = session.get(RunRow, query.leading_to)
        is_of_parser = last and last.parser_id == parser.id
        values["runs"] = lineage.runs_leading_to(session, last) if last and is_of_parser else []
    corpora = [
        row["corpus"] for row in sql(session, "releases/trends/corpora", values, is_led=is_led)
    ]
    named = {"corpus": query.corpus or next(iter(corpora), None), "corpora": corpora}
    return Releases(sql(session, "releases/trends/releases", values | named, is_led=is_led), named)


def around(run: RunRow) -> Row:
    """The fields of a query for the series in which to show a run.

    A run of the base branch is shown with later builds too. Any other run is shown with the builds that led
    to it.
    """
    return {"corpus": run.corpus, "leading_to": None if run.is_on_base_branch else run.id}


def releases_around(session: Session, run: RunRow) -> list[Row]:
    return releases_of(session, run.parser, TrendQuery(last=1000, **around(run))).rows


def overall(session: Session, parser: ParserRow, query: TrendQuery) -> Trend:
    return trend_of(releases_of(session, parser, query))


def trend_of(releases: Releases) -> Trend:
    points = []
    for row in releases.rows:
        judged = row["parsed"] + row["failed"]
        points.append(TrendPoint(**row, coverage=row["parsed"] / judged if judged else None))
    return Trend(items=points, **releases.named)


def of_forms(session: Session, parser: ParserRow, query: FormTrendQuery) -> FormTrend:
    releases, named = releases_of(session, parser, query)
    forms = query.form or _best_forms(session, releases)
    values = {"analyses": [row["analysis"] for row in releases], "forms": forms}
    rows = sql(session, "releases/trends/forms", values, has_grams=" " in "".join(forms))
    found = {(row["analysis"], row["form"]): row for row in rows}
    points = []
    for form in dict.fromkeys(forms):
        for release in releases:
            figures = found.get((release["analysis"], form))
            present = True if figures else None if release["pruned"] else False
            points.append({**release, **(figures or {}), "form": form, "present": present})
    return FormTrend(items=list(map(FormPoint.model_validate, points)), **named)


def _best_forms(session: Session, releases: list[Row]) -> list[str]:
    if not releases:
        return []
    last = session.get_one(RunRow, releases[-1]["run"])
    return [suspect.form for suspect in suspects.ranked(session, last, SuspectQuery(limit=5)).items]


def of_finding(session: Session, parser: ParserRow, query: FindingTrendQuery) -> FindingTrend:
    releases, named = releases_of(session, parser, query)
    runs, reader = [row["run"] for row in releases], readers.reading_team(session)
    values = {"runs": runs, "key": query.key, "reader": reader or parser.team_id}
    rows = sql(session, "releases/findings/trend", values)
    found = {(row["run"], row["change"]): row["explains"] for row in rows}
    for standing in faults.in_runs(session, runs, key=query.key):
        of_run = standing["run"], None
        found[of_run] = found.get(of_run, 0) + standing["failing"]
    columns = {"explains": None, "broke": Change.REGRESSION, "fixed": Change.IMPROVEMENT}
    columns |= {"overgenerated": Change.OVERGENERATION, "changed": Change.CHANGED_ANALYSIS}
    points = [
        {**row, "key": query.key} | {n: found.get((row["run"], c)) for n, c in columns.items()}
        for row in releases
    ]
    return FindingTrend(items=list(map(FindingPoint.model_validate, points)), **named)


def of_faults(session: Session, parser: ParserRow, query: FaultTrendQuery) -> FaultTrend:
    releases, named = releases_of(session, parser, query)
    by_run = defaultdict(list)
    for standing in faults.in_runs(session, [row["run"] for row in releases], key=query.key):
        by_run[standing["run"]].append(standing | {"fault": standing["id"]})
    points = [release | standing for release in releases for standing in by_run[release["run"]]]
    return FaultTrend(items=list(map(FaultPoint.model_validate, points)), **named)


def movers(session: Session, parser: ParserRow, query: MoverQuery) -> Movers:
    releases = releases_of(session, parser, query)
    return Movers(items=movers_in(session, releases, query.top), **releases.named)


def movers_in(session: Session, releases: Releases, top: int) -> list[Mover]:
    """The forms whose suspicion rose most, and fell most, from the first of the releases to the last."""
    if len(releases.rows) < 2:
        return []
    first, last = releases.rows[0], releases.rows[-1]
    found = []
    for rises, high, low in (True, last, first), (False, first, last):
        values = {"high": high["analysis"], "low": low["analysis"], "top": top}
        found += [
            Mover(
                form=row["form"],
                direction="riser" if rises else "faller",
                suspicion=row["high" if rises else "low"],
                earlier_suspicion=row["low" if rises else "high"],
                sentences=row["sentences"] if rises else -row["sentences"],
                version=last["version"],
                earlier_version=first["version"],
                corpus=last["corpus"],
            )
            for row in sql(session, "releases/trends/movers", values)
        ]
    return found
