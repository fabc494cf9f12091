"""Which finding, or fault, some sentences belong to."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.findings import Content
from parsemine.schemas.sentences import Explanation


def of_positions(
    session: Session,
    run: RunRow,
    positions: Sequence[int],
    comparison: ComparisonRow | None,
    change: Change | None = None,
) -> dict[int, tuple[Explanation, Content]]:
    """With a `change`, among its findings alone. Otherwise what the build changed comes first, then the
    faults that are open in it, and then its own findings."""
    values = {
        "run": run.id,
        "comparison": comparison and comparison.id,
        "change": change and change.value,
        "positions": list(positions),
    }
    return {
        row["position"]: (
            Explanation(**row, label=row["content"]["label"]),
            Content(**row["content"]),
        )
        for row in query(session, "releases/findings/of_positions", values)
    }
