"""What a run's state allows: it is open, then sealed, and at last perhaps pruned."""

from parsemine.corpus.tables import RunRow
from parsemine.errors import Conflict


def require_sealed(run: RunRow) -> None:
    if run.sealed_at is None:
        raise Conflict(f"run {run.id} is still open; seal it first")


def require_detail(run: RunRow) -> None:
    require_sealed(run)
    if run.pruned_at:
        raise Conflict(f"retention has dropped the sentences of run {run.id}")
