"""A coverage badge for a README. Its key shows this one figure and nothing else."""

import secrets

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.errors import NotFound
from parsemine.releases import trends
from parsemine.schemas.trends import Badge, Series, TrendQuery
from parsemine.teams import tokens
from parsemine.teams.tables import ParserRow

_SVG = """<svg xmlns="http://www.w3.org/2000/svg" width="146" height="20" role="img" \
aria-label="parser coverage: {figure}"><rect width="146" height="20" rx="3" fill="#444"/>\
<rect x="96" width="50" height="20" rx="3" fill="{colour}"/>\
<g fill="#fff" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11" text-anchor="middle">\
<text x="48" y="14">parser coverage</text><text x="121" y="14">{figure}</text></g></svg>"""


def enable(parser: ParserRow) -> Badge:
    """Draw a new key, which ends the old one."""
    key = f"pm_badge_{secrets.token_hex(16)}"
    parser.badge_digest = tokens.digest(key)
    return Badge(path=f"/badges/{key}.svg")


def disable(parser: ParserRow) -> None:
    parser.badge_digest = None


def image(session: Session, key: str, series: Series) -> str:
    parser = session.scalar(select(ParserRow).where(ParserRow.badge_digest == tokens.digest(key)))
    if parser is None:
        raise NotFound("no such badge")
    points = trends.overall(session, parser, TrendQuery(**dict(series), last=1)).items
    coverage = points[0].coverage if points else None
    if coverage is None:
        return _SVG.format(figure="none", colour="#777")
    colour = "#2e7d32" if coverage >= 0.9 else "#1565c0" if coverage >= 0.6 else "#b35900"
    return _SVG.format(figure=f"{coverage:.1%}", colour=colour)
