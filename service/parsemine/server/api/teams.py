from uuid import UUID

from flask import g

from parsemine.builds import runs
from parsemine.choices import Role
from parsemine.jobs import limits, queue
from parsemine.releases import baselines
from parsemine.schemas import Name, Page, PageQuery
from parsemine.schemas.audit import Event
from parsemine.schemas.limits import LimitChange, Usage
from parsemine.schemas.teams import (
    Identity,
    NewTeam,
    NewToken,
    Parser,
    ParserChange,
    SignInCode,
    Team,
    TeamRequest,
    Token,
    TokenRequest,
)
from parsemine.server import links
from parsemine.server.api.routing import Routes
from parsemine.server.context import PARSER, access, session
from parsemine.teams import audit, parsers, readers, teams, tokens

api = Routes("teams")


@api.get("/me")
def get_identity() -> Identity:
    """Get the token that made this request, and its team"""
    token = access().token
    return Identity(team=token.team.name, token=Token.model_validate(token))


@api.post("/me/sign-in", Role.READ, status=201)
def create_sign_in_code() -> SignInCode:
    """Create a code that signs a browser in with this request's token"""
    return SignInCode(code=links.issue(g.secret))


@api.get("/teams")
def list_teams(query: PageQuery) -> Page[Team]:
    """List the token's team, or every team if the token is an operator's"""
    return teams.listed(session(), query, access().token)


@api.post("/teams", Role.ADMIN, status=201, audited=True)
def create_team(body: TeamRequest) -> NewTeam:
    """Create a team and its first admin token

    This takes an operator's token.
    """
    return teams.create_with_token(session(), body, access().token)


@api.get("/teams/<team>")
def get_team(team: Name) -> Team:
    """Get a team"""
    return Team.model_validate(access().team(team))


@api.get("/teams/<team>/tokens", Role.ADMIN)
def list_tokens(team: Name, query: PageQuery) -> Page[Token]:
    """List a team's tokens, newest first"""
    return tokens.listed(session(), access().team(team), query)


@api.post("/teams/<team>/tokens", Role.ADMIN, status=201, audited=True)
def create_token(team: Name, body: TokenRequest) -> NewToken:
    """Create a token"""
    return tokens.create(session(), access().team(team), body, access().token)


@api.delete("/teams/<team>/tokens/<uuid:token_id>", Role.ADMIN)
def revoke_token(team: Name, token_id: UUID) -> None:
    """Revoke a token"""
    tokens.revoke(session(), access().team(team), token_id)


@api.get("/teams/<team>/limits")
def get_limits(team: Name) -> Usage:
    """Get a team's limits, and how much of them the team uses"""
    return limits.usage(session(), access().governed_team(team))


@api.put("/teams/<team>/limits", Role.ADMIN, audited=True)
def set_limits(team: Name, body: LimitChange) -> Usage:
    """Change a team's limits

    This takes an operator's token.
    """
    return limits.change(session(), access().governed_team(team), body)


@api.get("/teams/<team>/audit", Role.ADMIN)
def list_audit_events(team: Name, query: PageQuery) -> Page[Event]:
    """List a team's audit trail of deletions, token changes and sharing, newest first"""
    return audit.listed(session(), access().team(team), query)


@api.get("/teams/<team>/parsers")
def list_parsers(team: Name, query: PageQuery) -> Page[Parser]:
    """List a team's parsers, and the parsers that other teams let it read"""
    return parsers.listed(session(), access().team(team), query)


@api.get(PARSER)
def get_parser(team: Name, parser: Name) -> Parser:
    """Get a parser"""
    return parsers.describe(access().parser(team, parser))


@api.put(PARSER, Role.WRITE, audited=True)
def save_parser(team: Name, parser: Name, body: ParserChange) -> Parser:
    """Create or change a parser"""
    owner = access().team(team)
    if body.keep_days or body.keep_runs:
        queue.request_cleanup(session(), owner.id)
    return parsers.save(session(), owner, parser, body)


@api.delete(PARSER, Role.ADMIN)
def delete_parser(team: Name, parser: Name) -> None:
    """Delete a parser with all its runs"""
    runs.remove_parser(session(), access().parser(team, parser))


@api.get(f"{PARSER}/readers", Role.ADMIN)
def list_readers(team: Name, parser: Name, query: PageQuery) -> Page[Team]:
    """List the other teams that may read a parser"""
    return readers.listed(session(), access().parser(team, parser), query)


@api.put(f"{PARSER}/readers/<reader>", Role.ADMIN, status=204, audited=True)
def add_reader(team: Name, parser: Name, reader: Name) -> None:
    """Let another team read a parser's runs, sentences and annotations"""
    readers.add(session(), access().parser(team, parser), reader)


@api.delete(f"{PARSER}/readers/<reader>", Role.ADMIN)
def remove_reader(team: Name, parser: Name, reader: Name) -> None:
    """Stop another team from reading a parser

    If a run of that team has a run of this parser as its baseline, it gets a new baseline.
    """
    row = access().parser(team, parser)
    baselines.withdraw(session(), row, readers.remove(session(), row, reader).id)
