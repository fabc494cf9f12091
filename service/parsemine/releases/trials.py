"""Keeps what `parsemine verify` learned of a run from the parser: its failures' places, and its trials."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.errors import Conflict, Invalid, quoted
from parsemine.jobs import limits
from parsemine.releases.tables import MendsRow, TrialRow
from parsemine.schemas.formats import Counts
from parsemine.schemas.trials import MendedPlaces, Trial, Trials

Kind = Literal["finding", "suspect"]


def store_places(session: Session, run: RunRow, given: MendedPlaces) -> bool:
    """Store the places of a run's failures. Returns whether they differ from those that the run had.

    If they differ, the trials of the run's findings are dropped.
    """
    _require_sealed(run)
    sentences = Counts(**run.counts).sentences
    if beyond := [place.position for place in given.places if place.position > sentences]:
        raise Invalid(
            f"there is a place at position {beyond[0]:,}, but the run has {sentences:,} sentences"
        )
    mends = sorted({(place.position, token) for place in given.places for token in place.tokens})
    stored = session.get(MendsRow, run.id)
    if mends == (list(zip(stored.positions, stored.tokens, strict=True)) if stored else []):
        return False
    _require_room(session, run, 8 * len(mends))
    session.execute(delete(MendsRow).filter_by(run_id=run.id))
    session.execute(delete(TrialRow).filter_by(run_id=run.id, kind="finding"))
    positions, tokens = np.array(mends, np.int32).reshape(-1, 2).T
    session.add(MendsRow(run_id=run.id, positions=positions, tokens=tokens))
    return True


def store(session: Session, run: RunRow, given: Trials, finding_keys: set[str]) -> None:
    """Store trials. Each replaces an earlier trial of the same finding or suspect, and other trials stay."""
    _require_sealed(run)
    _require_room(session, run, len(given.model_dump_json().encode()))
    if unknown := given.findings.keys() - finding_keys:
        raise Invalid(f"run {run.id} has no finding with the key {quoted(min(unknown))}")
    for kind, trials in ("finding", given.findings), ("suspect", given.suspects):
        earlier = (
            delete(TrialRow).filter_by(run_id=run.id, kind=kind).where(TrialRow.name.in_(trials))
        )
        session.execute(earlier)
        session.add_all(
            TrialRow(run_id=run.id, kind=kind, name=name, content=trial.model_dump(mode="json"))
            for name, trial in trials.items()
        )


def named(session: Session, run: RunRow, kind: Kind, names: Sequence[str]) -> Mapping[str, Trial]:
    wanted = select(TrialRow).filter_by(run_id=run.id, kind=kind).where(TrialRow.name.in_(names))
    return {row.name: Trial.model_validate(row.content) for row in session.scalars(wanted)}


def exist(session: Session, run: RunRow) -> bool:
    return session.scalar(select(TrialRow.id).filter_by(run_id=run.id).limit(1)) is not None


def _require_sealed(run: RunRow) -> None:
    require_detail(run)
    if run.sealed_at is None:
        raise Conflict(f"run {run.id} is open; seal it first")


def _require_room(session: Session, run: RunRow, size: int) -> None:
    limits.require_room(run.parser.team, limits.room(session, run.parser.team) - size)
