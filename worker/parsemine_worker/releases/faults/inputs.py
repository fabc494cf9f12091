"""Reads what one step of following needs: the faults, their standings, and what a build broke."""

from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.choices import Change, FaultEvent
from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.releases.faults.tables import FollowedBuildRow
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.findings.tables import FindingRow
from parsemine.releases.tables import ComparisonRow
from parsemine_worker.corpus.verdicts import Verdicts
from parsemine_worker.releases.faults.following import Known, Standing

# The columns of a fault that have an entry for each of its sentences.
SENTENCE_COLUMNS = "sentence_ids", "parse_ids", "starts", "ends"


@dataclass(frozen=True)
class Source:
    """A stored fault, or a finding that may open one."""

    known: Known
    sentences: Ints  # (SENTENCE_COLUMNS, sentences), the shortest first
    content: dict[str, Any] = field(default_factory=dict)  # of a finding
    id: UUID | None = None  # of a fault
    was_seen: bool = False


def ids(column: list[int] | None) -> Ints:
    return np.array(column or (), np.int32)


def faults(session: Session, run: RunRow, previous: FollowedBuildRow | None) -> list[Source]:
    values = {"parser": run.parser_id, "corpus": run.corpus, "previous": previous and previous.id}
    sources = []
    for row in query(session, "releases/faults/known", values):
        sentences = np.array([row[name] for name in SENTENCE_COLUMNS], np.int32)
        known = Known(row["key"], frozenset(row["patterns"]), sentences[0], ids(row["covered_ids"]))
        sources.append(Source(known, sentences, id=row["id"], was_seen=row["was_seen"]))
    return sources


def standings(session: Session, build: FollowedBuildRow | None) -> dict[str, Standing]:
    rows = query(session, "releases/faults/standings", {"build": build.id}) if build else []
    return {
        row["key"]: Standing(
            FaultEvent(row["event"]), row["broke"], ids(row["failing_ids"]), ids(row["parsing_ids"])
        )
        for row in rows
    }


def findings(session: Session, comparison: ComparisonRow) -> tuple[list[FindingRow], Ints]:
    """Of what it broke, and the positions of the sentences that have none."""
    explanation = Subject.of_change(comparison, Change.REGRESSION).explanation(session)
    if explanation is None:
        return [], arrays.NONE
    wanted = select(FindingRow).filter_by(explanation_id=explanation.id).order_by(FindingRow.rank)
    rows = session.scalars(wanted.options(undefer("*")).execution_options(populate_existing=True))
    session.expire(explanation)  # if it was stored just now, it still holds arrays
    return list(rows), ids(explanation.unexplained_positions)


def sources_of(
    findings: list[FindingRow], run: Verdicts, old_ids: Ints, baseline: Verdicts
) -> list[Source]:
    """`old_ids` has, for each of the run's sentences, its id in the baseline."""
    all_rows = [ids(finding.positions) - 1 for finding in findings]
    broken, old_parses = np.concatenate(all_rows), np.zeros(len(old_ids), np.int32)
    in_baseline, own = arrays.Index(old_ids[broken]).matches(baseline.sentence_ids)
    np.maximum.at(old_parses, broken[own], baseline.parse_ids[in_baseline])
    sources = []
    for finding, rows in zip(findings, all_rows, strict=True):
        patterns = frozenset(pattern["key"] for pattern in finding.content["patterns"])
        columns = run.sentence_ids[rows], old_parses[rows], finding.starts, finding.ends
        sentences, covered = np.array(columns, np.int32), ids(finding.covered_positions) - 1
        known = Known(finding.key, patterns, sentences[0], run.sentence_ids[covered])
        sources.append(Source(known, sentences, finding.content))
    return sources
