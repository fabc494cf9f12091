"""Finds the run that a person means by a version, the start of an id or a commit, or `latest`."""

from collections.abc import Iterator, Sequence

from sqlalchemy import ColumnElement, Text, cast, or_, select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.errors import Conflict, NotFound, quoted
from parsemine.schemas.runs import RunName
from parsemine.teams.tables import ParserRow, ReaderRow, TeamRow

_SHORTEST_PREFIX, _LISTED = 4, 5

Scope = list[ColumnElement[bool]]


def find(session: Session, team: TeamRow, wanted: RunName) -> RunRow:
    for scope, name in _readings(team, wanted):
        for test in _tests(name, wanted.open):
            rows = select(RunRow).join(ParserRow).where(*scope, test)
            found = session.scalars(rows.order_by(RunRow.created_at.desc()).limit(200)).all()
            if found:
                return found[0] if name == "latest" else _one(found, wanted.name)
    raise NotFound(
        f"no run has the version {quoted(wanted.name)}, or an id, version or commit that begins so"
        if wanted.name.rpartition("@")[2] != "latest"
        else f"{quoted(wanted.name)}: there is no {'open ' * wanted.open}run yet"
    )


def _readings(team: TeamRow, wanted: RunName) -> Iterator[tuple[Scope, str]]:
    """The narrowest first. A version may itself hold an @, and a parser's name a colon."""
    of_team = ParserRow.team_id == team.id
    shared = ParserRow.id.in_(select(ReaderRow.parser_id).filter_by(team_id=team.id))
    if wanted.parser:
        of_parser = [of_team, ParserRow.name == wanted.parser]
        yield [*of_parser, RunRow.corpus == wanted.corpus], wanted.name
        yield of_parser, wanted.name
    yield [of_team], wanted.name
    if wanted.name != "latest":
        yield [shared], wanted.name
    place, _, name = wanted.name.partition("@")
    for parser, _, corpus in ((place, "", ""), place.partition(":")) if name else ():
        owner, _, parser = parser.rpartition("/")
        scope = [of_team | shared, ParserRow.team.has(TeamRow.name == (owner or team.name))]
        yield [*scope, ParserRow.name == parser, *[RunRow.corpus == corpus] * bool(corpus)], name


def _tests(name: str, is_open: bool) -> Iterator[ColumnElement[bool]]:
    if name == "latest":
        yield RunRow.sealed_at.is_(None) == is_open
        return
    yield RunRow.version == name
    if len(name) >= _SHORTEST_PREFIX:
        starts = (
            (cast(RunRow.id, Text), name.lower()),
            (RunRow.version, name),
            (RunRow.commit, name),
        )
        yield or_(*(column.startswith(start, autoescape=True) for column, start in starts))


def _one(found: Sequence[RunRow], name: str) -> RunRow:
    """Of one build that was uploaded several times, the newest."""
    builds = {(run.parser_id, run.corpus, run.version): run for run in reversed(found)}
    by_id = [run for run in found if run.version != name and str(run.id).startswith(name.lower())]
    if len(rivals := by_id if len(by_id) > 1 else list(builds.values())) > 1:
        listed = (
            f"{str(run.id)[:8]} ({quoted(f'{run.parser.name}:{run.corpus}@{run.version}')})"
            for run in rivals[-_LISTED:]
        )
        raise Conflict(f"{quoted(name)} could be any of {', '.join(listed)}; name one of them")
    return found[0]
