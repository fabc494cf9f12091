"""Which ignores hold for a build. An ignore is about a fault of some size, and lapses far past that."""

from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.db.statements import query
from parsemine.errors import quoted
from parsemine.releases import annotations
from parsemine.releases.tables import ComparisonRow

# It may grow to this many times its size; and a small one, by this many sentences.
_GROWTH = 3
_LEAST_ROOM = 10


@dataclass(frozen=True)
class Ignores:
    holding: list[str] = field(default_factory=list)
    lapsed: dict[str, str] = field(default_factory=dict)  # by key, why
    sentences: int = 0  # of the change, under those that hold


def newly_parsing(session: Session, comparison: ComparisonRow, ignoring: Ignores) -> int:
    """How many newly parsing sentences had failed under an ignored form or finding.

    Their failures did not count against coverage, so their parsing now must not make up for other losses.
    """
    values = {
        "comparison": comparison.id,
        "run": comparison.run_id,
        "baseline": comparison.baseline_id,
        "parser": comparison.run.parser_id,
        "lapsed": list(ignoring.lapsed),
    }
    count: int = query(session, "releases/gate/ignored_gains", values)[0]["count"]
    return count


def of_comparison(
    session: Session, comparison: ComparisonRow, change: Change = Change.REGRESSION
) -> Ignores:
    parser, holding, lapsed = comparison.run.parser, [], {}
    values = {
        "comparison": comparison.id,
        "run": comparison.run_id,
        "parser": parser.id,
        "change": change.value,
    }
    for row in query(session, "releases/gate/ignores", values):
        key, limit = row["form"], row["max_sentences"]
        if limit:
            why = f"past its limit of {limit:,}"
        else:
            size = row["ignored_size"] or annotations.size_of(
                session, parser, key, row["updated_at"]
            )
            limit = max(_GROWTH * size, size + _LEAST_ROOM) if size else row["size"]
            why = f"and had {size:,} when it was ignored"
        if row["size"] <= limit:
            holding.append(key)
        else:
            lapsed[key] = (
                f"the ignore of {quoted(key)} has lapsed: it has {row['size']:,} sentences, {why}"
            )
    if not holding:
        return Ignores(holding, lapsed)
    (ignored,) = query(session, "releases/gate/ignored_sentences", values | {"ignored": holding})
    return Ignores(holding, lapsed, ignored["count"])
