"""Pairs the sentences of a comparison, and keeps what later builds need of those pairs."""

import numpy as np
from sqlalchemy import update
from sqlalchemy.orm import Session

from parsemine.corpus.outcomes import FAILED, JUDGED
from parsemine.corpus.pairs import Pairs, pair
from parsemine.db.connections import transaction
from parsemine.releases.history import lineage
from parsemine.releases.tables import ComparisonRow
from parsemine_worker.jobs.workspace import Workspace


def pairs_of(work: Workspace, comparison: ComparisonRow) -> Pairs:
    """Each sentence is paired with the last verdict known for it."""
    work.attempt.report("pairing")
    with transaction() as session:
        earlier = lineage.runs_remembered(session, comparison.run, comparison.baseline)
    return pair(work, comparison.run, comparison.baseline, earlier)


def store_links(session: Session, comparison: ComparisonRow, pairs: Pairs) -> None:
    """With these, a failure can be followed after the pairs are gone."""
    (old_ids, new_ids), (_, old) = pairs.renamed_ids(), pairs.outcomes()
    is_added = pairs.run.outcomes == FAILED
    is_added[pairs.rows[np.isin(old, JUDGED, kind="sort")]] = False
    columns = {
        "old_sentence_ids": old_ids,
        "new_sentence_ids": new_ids,
        "added_failures": np.flatnonzero(is_added) + 1,
    }
    changed = update(ComparisonRow).filter_by(id=comparison.id).values(columns)
    session.execute(changed, execution_options={"synchronize_session": False})
    session.expire(comparison, list(columns))
