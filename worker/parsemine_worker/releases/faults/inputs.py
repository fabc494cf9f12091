"""Reads what one step of following needs: the faults, their standings, and what a build broke."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.choices import Change, FaultEvent, FindingUnit
from parsemine.corpus.outcomes import PARSED
from parsemine.corpus.tables import RunRow
from parsemine.corpus.verdicts import Verdicts
from parsemine.db.statements import query
from parsemine.releases.faults.tables import FollowedBuildRow, word_ids
from parsemine.releases.findings.tables import ExplanationRow, FindingRow
from parsemine.releases.tables import ComparisonRow
from parsemine_worker.releases.faults.following import KnownFault, Standing
from parsemine_worker.releases.faults.tracks import Track

# The columns of a fault that have an entry for each of its sentences.
SENTENCE_COLUMNS = "sentence_ids", "parse_ids", "starts", "ends"


@dataclass(frozen=True)
class FaultOrigin:
    """A stored fault, or a finding that may open one."""

    known: KnownFault
    track: Track
    sentences: Ints  # (SENTENCE_COLUMNS, sentences), the shortest first
    content: dict[str, Any]  # of a stored fault, only the label
    id: UUID | None = None  # of a fault
    was_seen: bool = False


def ids(column: list[int] | None) -> Ints:
    return np.array(column or (), np.int64)


def faults(session: Session, run: RunRow, previous: FollowedBuildRow | None) -> list[FaultOrigin]:
    values = {"parser": run.parser_id, "corpus": run.corpus, "previous": previous and previous.id}
    sources = []
    for row in query(session, "releases/faults/known", values):
        sentences = np.array([row[name] for name in SENTENCE_COLUMNS], np.int64)
        known = KnownFault(
            row["key"],
            frozenset(row["patterns"]),
            sentences[0],
            ids(row["covered_ids"]),
            has_finding=row["has_finding"],
            is_crash=row["is_crash"],
        )
        sources.append(
            FaultOrigin(
                known,
                Track(row["change"], row["unit"]),
                sentences,
                {"label": row["label"]},
                id=row["id"],
                was_seen=row["was_seen"],
            )
        )
    return sources


def standings(session: Session, build: FollowedBuildRow | None) -> dict[str, Standing]:
    rows = query(session, "releases/faults/standings", {"build": build.id}) if build else []
    return {
        row["key"]: Standing(
            FaultEvent(row["event"]), row["broke"], ids(row["failing_ids"]), ids(row["parsing_ids"])
        )
        for row in rows
    }


def findings(session: Session, comparison: ComparisonRow, change: Change) -> list[FindingRow]:
    explained = select(ExplanationRow.id).filter_by(comparison_id=comparison.id, change=change)
    wanted = (
        select(FindingRow).where(FindingRow.explanation_id.in_(explained)).order_by(FindingRow.rank)
    )
    # If they were stored just now, they still hold arrays.
    return list(
        session.scalars(wanted.options(undefer("*")).execution_options(populate_existing=True))
    )


def unexplained(session: Session, comparison: ComparisonRow, track: Track) -> Ints:
    """The positions of what it broke that has no finding."""
    wanted = select(ExplanationRow.unexplained_positions).filter_by(
        comparison_id=comparison.id, **track._asdict()
    )
    return ids(session.scalar(wanted))


def last_parses(run: Verdicts, baseline: Verdicts | None, comparison: ComparisonRow | None) -> Ints:
    """For each of the run's sentences that fails, its parse in the baseline. Otherwise 0."""
    parses = np.zeros(len(run.outcomes), np.int32)
    if baseline is None or comparison is None or not baseline.parse_ids.any():
        return parses
    rows = np.flatnonzero(run.outcomes != PARSED)
    old_ids = run.sentence_ids[rows]
    renamed, links = arrays.Index(ids(comparison.new_sentence_ids)).matches(old_ids)
    old_ids[renamed] = ids(comparison.old_sentence_ids)[links]
    in_baseline, places = arrays.Index(old_ids).matches(baseline.sentence_ids)
    np.maximum.at(parses, rows[places], baseline.parse_ids[in_baseline])
    return parses


def sources_of(
    findings: list[FindingRow], change: Change, run: Verdicts, old_parses: Ints
) -> list[FaultOrigin]:
    """`old_parses` is what `last_parses` gives."""
    all_rows = [ids(finding.positions) - 1 for finding in findings]
    sources = []
    for finding, rows in zip(findings, all_rows, strict=True):
        patterns = frozenset(pattern["key"] for pattern in finding.content["patterns"])
        track, own_ids = Track(change, FindingUnit.SENTENCES), run.sentence_ids[rows]
        if finding.word_numbers:
            track, own_ids = (
                Track(change, FindingUnit.WORDS),
                word_ids(own_ids, ids(finding.word_numbers)),
            )
        columns = own_ids, old_parses[rows], finding.starts, finding.ends
        sentences, covered = np.array(columns, np.int64), ids(finding.covered_positions) - 1
        known = KnownFault(finding.key, patterns, sentences[0], run.sentence_ids[covered])
        sources.append(FaultOrigin(known, track, sentences, finding.content))
    return sources
