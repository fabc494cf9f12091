"""Pairs the sentences of a comparison, and keeps what later builds need of those pairs."""

import numpy as np
from sqlalchemy import update
from sqlalchemy.orm import Session

from parsemine.corpus.outcomes import FAILED, JUDGED, PARSED
from parsemine.corpus.tables import RunRow
from parsemine.db.connections import transaction
from parsemine.releases.lineage import History
from parsemine.releases.tables import ComparisonRow
from parsemine_worker.corpus.pairs import Pairs, pair
from parsemine_worker.jobs.workspace import Workspace


def pairs_of(work: Workspace, comparison: ComparisonRow) -> Pairs:
    """Each sentence is paired with the last verdict known for it."""
    run, baseline, earlier = comparison.run, comparison.baseline, []
    if comparison.is_within_series:
        with transaction() as session:
            builds = History(session, run.parser, run.corpus).last_to_try(baseline.id)
            rows = (session.get(RunRow, build.id) for build in builds if build.id != run.id)
            earlier = list(filter(None, rows))
    return pair(work, run, baseline, earlier)


def store_links(session: Session, comparison: ComparisonRow, pairs: Pairs) -> None:
    """With these, a failure can be followed after the pairs are gone."""
    new_ids = pairs.run.sentence_ids[pairs.rows]
    old_ids = pairs.baseline.sentence_ids[pairs.baseline_rows]
    new, old = pairs.outcomes()
    is_renamed = (new_ids != old_ids) & ((new != PARSED) | (old != PARSED))
    is_renamed &= pairs.run.team == pairs.baseline.team
    is_added = pairs.run.outcomes == FAILED
    is_added[pairs.rows[np.isin(old, JUDGED, kind="sort")]] = False
    columns = {
        "old_sentence_ids": old_ids[is_renamed],
        "new_sentence_ids": new_ids[is_renamed],
        "added_failures": np.flatnonzero(is_added) + 1,
    }
    changed = update(ComparisonRow).filter_by(id=comparison.id).values(columns)
    session.execute(changed, execution_options={"synchronize_session": False})
    session.expire(comparison, list(columns))
