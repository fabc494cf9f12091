from collections.abc import Iterator

from parsemine.client.calls import Calls, Id, fields, id_of, segment
from parsemine.schemas.audit import Event
from parsemine.schemas.health import Diagnosis
from parsemine.schemas.limits import LimitChange, Usage
from parsemine.schemas.teams import (
    NewTeam,
    NewToken,
    Parser,
    ParserChange,
    Team,
    Token,
    TokenRequest,
)


class TeamCalls(Calls):
    def diagnosis(self) -> Diagnosis:
        """The checks of `parsemine doctor`. This takes an operator's token."""
        return self._get(Diagnosis, "/diagnosis")

    def teams(self) -> Iterator[Team]:
        """The token's team, or every team for an operator."""
        return self._list(Team, "/teams")

    def create_team(self, name: str) -> NewTeam:
        """Create a team and its first admin token. This takes an operator's token."""
        return self._call(NewTeam, "POST", "/teams", json={"name": name})

    def tokens(self, *, team: str | None = None) -> Iterator[Token]:
        """A team's tokens, newest first."""
        return self._list(Token, f"{self._team(team)}/tokens")

    def create_token(self, request: TokenRequest, *, team: str | None = None) -> NewToken:
        """Create a token. Its `secret` cannot be read again later."""
        return self._call(NewToken, "POST", f"{self._team(team)}/tokens", json=fields(request))

    def revoke_token(self, token: Id, *, team: str | None = None) -> None:
        """Revoke a token, by its id."""
        self._transport.send("DELETE", f"{self._team(team)}/tokens/{id_of(token)}")

    def set_limits(self, change: LimitChange, *, team: str) -> Usage:
        """Change a team's limits. This takes an operator's token."""
        return self._call(Usage, "PUT", f"{self._team(team)}/limits", json=fields(change))

    def limits(self, *, team: str | None = None) -> Usage:
        """A team's limits, and how much of them it uses."""
        return self._get(Usage, f"{self._team(team)}/limits")

    def audit_events(self) -> Iterator[Event]:
        """The team's deletions, token changes and sharing, newest first."""
        return self._list(Event, f"{self._team()}/audit")

    def parsers(self) -> Iterator[Parser]:
        """The team's parsers, and those that other teams let it read."""
        return self._list(Parser, f"{self._team()}/parsers")

    def save_parser(self, parser: str, change: ParserChange) -> Parser:
        """Create or change a parser."""
        return self._call(Parser, "PUT", self._parser(parser), json=fields(change))

    def delete_parser(self, parser: str) -> None:
        """Delete a parser with all its runs."""
        self._transport.send("DELETE", self._parser(parser))

    def readers(self, parser: str) -> Iterator[Team]:
        """The other teams that may read a parser."""
        return self._list(Team, f"{self._parser(parser)}/readers")

    def add_reader(self, parser: str, team: str) -> None:
        """Let another team read a parser's runs, sentences and annotations."""
        self._transport.send("PUT", f"{self._parser(parser)}/readers/{segment(team)}")

    def remove_reader(self, parser: str, team: str) -> None:
        """Stop another team from reading a parser."""
        self._transport.send("DELETE", f"{self._parser(parser)}/readers/{segment(team)}")
