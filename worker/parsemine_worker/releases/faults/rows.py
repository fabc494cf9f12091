"""Stores the result of one step: the new faults, what the others gained, and the build's standings."""

from dataclasses import dataclass
from uuid import uuid4

import numpy as np
from sqlalchemy import insert, update
from sqlalchemy.orm import Session

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.choices import FindingKind
from parsemine.corpus import columns as stored_columns
from parsemine.corpus import load
from parsemine.corpus.verdicts import Verdicts
from parsemine.db.connections import driver
from parsemine.errors import shortened
from parsemine.releases.faults.tables import FaultRow, FollowedBuildRow, StandingRow
from parsemine.schemas.findings import Content
from parsemine_worker.releases.faults.following import (
    CRASH_KEY,
    BuildVerdicts,
    KnownFault,
    Standing,
)
from parsemine_worker.releases.faults.inputs import SENTENCE_COLUMNS, FaultOrigin
from parsemine_worker.releases.faults.tracks import Track

_QUOTED = 44  # letters of a sentence, or of another fault's label, so that a label fits in 80


@dataclass(frozen=True)
class FollowedTrack:
    """One track of one build, with all that went into following it."""

    track: Track
    build: BuildVerdicts
    positions: Ints  # in the run, for each of the build's ids
    faults: list[FaultOrigin]
    findings: list[FaultOrigin]
    standings: dict[str, Standing]


def store(
    session: Session,
    followed: FollowedBuildRow,
    step: FollowedTrack,
    run: Verdicts,
    old_parses: Ints,
) -> None:
    build = step.build
    failed_rows = np.flatnonzero(build.is_failed).astype(np.int32)
    failures = arrays.Index(build.sentence_ids[failed_rows])
    by_key = {source.known.key: source for source in (*step.findings, *step.faults)}
    new_faults: list[dict[str, object]] = []
    new_standings = []
    for key, standing in step.standings.items():
        causes = [source for source in step.findings if source.known.key in standing.finding_keys]
        fault = by_key.get(key)
        if fault is None:
            origin = by_key.get(standing.left_of or "")
            fault = _without_finding(session, key, step, run, old_parses, origin)
            causes = [fault]
        sentences = _all_sentences(fault, causes, standing, build, step.faults)
        fault_id = fault.id or uuid4()
        if followed.is_on_base:
            columns = _sentence_columns(fault, causes, sentences, build)
            if fault.id is None:
                about = {
                    "id": fault_id,
                    "key": key,
                    "content": fault.content,
                    **step.track._asdict(),
                }
                about |= {"has_finding": fault.known.has_finding, "is_crash": build.has_crashed}
                new_faults.append(
                    {"parser_id": followed.parser_id, "corpus": followed.corpus, **about, **columns}
                )
            elif _has_grown(fault, sentences, columns["covered_ids"]):
                session.execute(update(FaultRow).filter_by(id=fault.id).values(columns))
        failing = sentences[:, np.isin(sentences[0], standing.failing)]
        places, rows = failures.matches(failing[0])
        values = {
            "build_id": followed.id,
            "fault_id": fault_id,
            "event": standing.event.value,
            "is_dropped": standing.is_dropped,
            "broke": standing.broke,
            "failing": build.copies(standing.failing),
            "untried": int((~build.tried(standing.failing)).sum()),
            "finding_keys": list(standing.finding_keys),
            "failing_ids": standing.failing,
            "parsing_ids": standing.parsing,
            "positions": step.positions[failed_rows[rows]],
            "starts": failing[2, places],
            "ends": failing[3, places],
        }
        new_standings.append(values)
    for table, rows_to_add in (FaultRow, new_faults), (StandingRow, new_standings):
        if rows_to_add:
            session.execute(insert(table), rows_to_add)


def _without_finding(
    session: Session,
    key: str,
    step: FollowedTrack,
    run: Verdicts,
    old_parses: Ints,
    origin: FaultOrigin | None,
) -> FaultOrigin:
    """A new fault that no finding names. `origin` is the mended fault that left its sentences behind."""
    ids = step.standings[key].failing
    rows = np.flatnonzero(np.isin(run.sentence_ids, ids) & step.build.is_failed)
    lengths = stored_columns.lengths(driver(session), run.team, run.sentence_ids[rows])
    rows = rows[lengths.argsort(kind="stable")]
    if origin:
        label = f"what is left of: {shortened(origin.content['label'], _QUOTED + 18)}"
        detail = "These sentences still failed when the rest of that fault was mended."
    elif key.startswith(CRASH_KEY):
        label = "a build that crashed"
        detail = "It lost nearly all its parses, or very many to errors and timeouts."
    else:
        (shortest,) = load.records(session, run.run, [int(rows[0]) + 1])
        text = shortened(" ".join(shortest.plain_text.split()), _QUOTED)
        label = f"no finding: “{text}”{' and others' * (len(ids) > 1)}"
        detail = "One build broke these sentences, and no finding says why. `parsemine test` can."
    content = Content(
        label=label,
        detail=detail,
        kind=FindingKind.PATTERN,
        explains=len(ids),
        **{"failed": len(ids), "parsed": 0, "baseline_failed": None, "baseline_parsed": None},
        words=[],
        patterns=[],
        alternatives=[],
    )
    # What is left of a fault takes its last good parses from that fault, in `_all_sentences`.
    rows = rows[:0] if origin else rows
    no_places = np.zeros((2, len(rows)), np.int64)
    sentences = np.vstack([run.sentence_ids[rows], old_parses[rows], no_places])
    known = KnownFault(key, frozenset(), sentences[0], arrays.NONE, has_finding=False)
    return FaultOrigin(known, step.track, sentences, content.model_dump(mode="json"))


def _all_sentences(
    fault: FaultOrigin,
    findings: list[FaultOrigin],
    standing: Standing,
    build: BuildVerdicts,
    faults: list[FaultOrigin],
) -> Ints:
    """As `FaultOrigin.sentences`. One that moved here, or has a new id, brings its parse and no place."""
    parts = [
        finding.sentences[:, np.isin(finding.sentences[0], standing.failing)]
        for finding in findings
    ]
    sentences = np.hstack([*parts, fault.sentences] if fault.id else parts)
    others = np.setdiff1d(np.append(standing.failing, standing.parsing), sentences[0])
    if len(others):
        known = np.hstack([sentences[:, :0], *(source.sentences for source in faults)])
        known[0], known[2:] = build.renamed(known[0]), 0
        bare = np.zeros((len(SENTENCE_COLUMNS), len(others)), np.int64)
        bare[0] = others
        sentences = np.hstack([sentences, known[:, np.isin(known[0], others)], bare])
    return sentences[:, np.sort(np.unique(sentences[0], return_index=True)[1])]


def _sentence_columns(
    fault: FaultOrigin, findings: list[FaultOrigin], sentences: Ints, build: BuildVerdicts
) -> dict[str, Ints]:
    covered = np.concatenate([source.known.covered for source in (fault, *findings)])
    covered = arrays.distinct(np.append(covered, build.renamed(covered)))
    return dict(zip(SENTENCE_COLUMNS, sentences, strict=True), covered_ids=covered)


def _has_grown(fault: FaultOrigin, sentences: Ints, covered: Ints) -> bool:
    return len(covered) != len(fault.known.covered) or not np.array_equal(
        sentences, fault.sentences
    )
