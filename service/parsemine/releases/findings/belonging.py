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
    """The finding or fault of each sentence at these positions, where it has one.

    With a `change`, only the findings of that change count. Otherwise a finding of what the build changed
    comes first, then a fault that is open in the run, and then a finding of the run alone.
    """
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
