"""Follows the faults through a stored run, and on through the later ones."""

from collections.abc import Iterator
from dataclasses import replace
from uuid import uuid4

import numpy as np
from sqlalchemy import delete, insert, update
from sqlalchemy.orm import Session

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.choices import Change, FaultEvent, JobStatus
from parsemine.corpus import repositories
from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock
from parsemine.mining import analyses
from parsemine.releases import comparisons
from parsemine.releases.faults import builds
from parsemine.releases.faults.tables import FaultRow, FollowedBuildRow, StandingRow
from parsemine_worker.corpus import verdicts
from parsemine_worker.corpus.pairs import Pairs
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.releases.faults import inputs
from parsemine_worker.releases.faults.following import Build, Known, Standing, follow
from parsemine_worker.releases.faults.inputs import SENTENCE_COLUMNS, Source
from parsemine_worker.releases.faults.tracks import items_of

# A changed analysis may be meant, so it opens no fault.
_OPENING = Change.REGRESSION, Change.OVERGENERATION


def follow_through(
    work: Workspace, session: Session, run: RunRow, pairs: Pairs | None = None
) -> bool:
    """Returns whether that changed anything. The caller holds the parser's FAULTS lock.

    `pairs` are those of the run and its baseline, if they are at hand.
    """
    own = builds.of_run(session, run)
    is_cancelled = analyses.chosen(session, run, None).job.status == JobStatus.CANCELLED
    if run.pruned_at or run.baseline_rule == "off" or (is_cancelled and not own):
        return False
    comparison = comparisons.default_of(session, run)
    if comparison and not comparison.is_within_series:
        comparison = None  # its findings may have names that the parser's readers must not see
    is_on_base = own.is_on_base if own else run.is_on_base_branch
    if is_on_base:
        previous = builds.before(session, run)
    elif comparison:
        baseline = comparison.baseline
        previous = builds.of_run(session, baseline) or builds.before(session, baseline)
    else:
        return False
    opening = None if comparison and is_on_base and _is_too_late(session, run) else comparison
    findings = (
        {change: inputs.findings(session, opening, change) for change in _OPENING}
        if opening
        else {}
    )
    faults, earlier = inputs.faults(session, run, previous), inputs.standings(session, own)
    own = own or _added(session, run)
    if not faults and not any(findings.values()):
        return False

    judged = pairs.run if pairs else verdicts.read(work, run)
    links = (comparison.old_sentence_ids, comparison.new_sentence_ids) if comparison else ([], [])
    old_ids, new_ids = map(inputs.ids, links)
    sources = []
    if comparison and any(findings.values()):
        baseline_verdicts = pairs.baseline if pairs else verdicts.read(work, comparison.baseline)
        ids_before = judged.sentence_ids.copy()
        renamed, links_used = arrays.Index(new_ids).matches(ids_before)
        ids_before[renamed] = old_ids[links_used]
        for change, rows in findings.items():
            sources += (
                inputs.sources_of(rows, change, judged, ids_before, baseline_verdicts)
                if rows
                else []
            )
    in_baseline = builds.of_run(session, comparison.baseline) if comparison else None
    of_baseline = inputs.standings(session, in_baseline if in_baseline is not previous else None)
    before, standings = inputs.standings(session, previous), dict[str, Standing]()

    session.execute(delete(StandingRow).filter_by(build_id=own.id))
    for track in dict.fromkeys(source.track for source in (*faults, *sources)):
        items = items_of(work, judged, track)
        build = Build(
            sentence_ids=items.ids,
            is_parsed=items.is_right,
            is_failed=items.is_wrong,
            old_ids=old_ids,
            new_ids=new_ids,
            has_shrunk=run.allow_missing,
            may_open=is_on_base,
            mended_share=track.mended_share,
        )
        known, new = ([s for s in given if s.track == track] for given in (faults, sources))
        unexplained = inputs.unexplained(session, opening, track) if opening else arrays.NONE
        followed = follow(
            build,
            [fault.known for fault in known],
            {key: before[key] for key in (fault.known.key for fault in known) if key in before},
            seen={fault.known.key for fault in known if fault.was_seen},
            findings=[
                *(source.known for source in new),
                *_unseen_breakages(build, known, earlier, of_baseline),
            ],
            unexplained=judged.sentence_ids[unexplained - 1],
        )
        _store(session, own, build, items.positions, followed, known, new)
        standings |= followed
    builds.drop_unseen_faults(session, run)
    return _outline(standings) != _outline(earlier)


def _unseen_breakages(
    build: Build,
    faults: list[Source],
    earlier: dict[str, Standing],
    of_baseline: dict[str, Standing],
) -> Iterator[Known]:
    """Faults that the build may open though its comparison has no finding for them.

    The comparison that showed what it opened `earlier` may have gone with its baseline. And a baseline
    that is older than the build before cannot show the return of a fault that it has itself.
    """
    for fault in (source.known for source in faults):
        own, inherited = earlier.get(fault.key), of_baseline.get(fault.key)
        if own and own.event in (FaultEvent.OPENED, FaultEvent.BACK):
            yield replace(fault, sentences=own.failing)
        elif inherited:
            failing = build.renamed(inherited.failing)
            if 2 * build.fails(failing).sum() > len(failing):
                yield replace(fault, sentences=failing)


def follow_later(work: Workspace, run: RunRow) -> None:
    """A late build changes what the later ones go on from. It stops where nothing changes any more."""
    is_changed = run.is_on_base_branch
    while is_changed:
        with work.attempt.advancing(Lock.FAULTS, run.parser_id) as session:
            later = builds.after(session, run)
            if later is None or later.run_id is None:
                return
            run = session.get_one(RunRow, later.run_id)
            is_changed = follow_through(work, session, run)


def _is_too_late(session: Session, run: RunRow) -> bool:
    """A fault that it opened could not be followed through a next build that is deleted or pruned."""
    later = builds.after(session, run)
    if later is None:
        return False
    return later.run_id is None or session.get_one(RunRow, later.run_id).pruned_at is not None


def _added(session: Session, run: RunRow) -> FollowedBuildRow:
    copied = "parser_id", "corpus", "version", "commit", "commit_subject", "built_at", "created_at"
    fields = {name: getattr(run, name) for name in copied} | {
        "commit_url": repositories.commit_url(run)
    }
    session.add(row := FollowedBuildRow(**fields, run_id=run.id, is_on_base=run.is_on_base_branch))
    session.flush()
    return row


def _outline(standings: dict[str, Standing]) -> dict[str, object]:
    return {
        key: (own.event, own.broke, own.failing.tolist(), own.parsing.tolist())
        for key, own in standings.items()
    }


def _store(
    session: Session,
    followed: FollowedBuildRow,
    build: Build,
    positions: Ints,
    standings: dict[str, Standing],
    faults: list[Source],
    findings: list[Source],
) -> None:
    failed_rows = np.flatnonzero(build.is_failed).astype(np.int32)
    failures = arrays.Index(build.sentence_ids[failed_rows])
    by_key = {source.known.key: source for source in (*findings, *faults)}
    new_faults: list[dict[str, object]] = []
    new_standings = []
    for key, standing in standings.items():
        fault = by_key[key]
        own = [source for source in findings if source.known.key in standing.finding_keys]
        sentences = _all_sentences(fault, own, standing, build, faults)
        fault_id = fault.id or uuid4()
        if followed.is_on_base:
            columns = _sentence_columns(fault, own, sentences, build)
            if fault.id is None:
                series = {
                    "parser_id": followed.parser_id,
                    "corpus": followed.corpus,
                    **fault.track._asdict(),
                }
                new_faults.append(
                    {"id": fault_id, "key": key, "content": fault.content, **series, **columns}
                )
            elif _has_grown(fault, sentences, columns["covered_ids"]):
                session.execute(update(FaultRow).filter_by(id=fault.id).values(columns))
        failing = sentences[:, np.isin(sentences[0], standing.failing)]
        places, rows = failures.matches(failing[0])
        values = {
            "build_id": followed.id,
            "fault_id": fault_id,
            "event": standing.event.value,
            "broke": standing.broke,
            "failing": build.copies(standing.failing),
            "untried": int((~build.tried(standing.failing)).sum()),
            "finding_keys": list(standing.finding_keys),
            "failing_ids": standing.failing,
            "parsing_ids": standing.parsing,
            "positions": positions[failed_rows[rows]],
            "starts": failing[2, places],
            "ends": failing[3, places],
        }
        new_standings.append(values)
    for table, rows_to_add in (FaultRow, new_faults), (StandingRow, new_standings):
        if rows_to_add:
            session.execute(insert(table), rows_to_add)


def _all_sentences(
    fault: Source, findings: list[Source], standing: Standing, build: Build, faults: list[Source]
) -> Ints:
    """As `Source.sentences`. One that moved here, or has a new id, brings its parse and no place."""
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
    fault: Source, findings: list[Source], sentences: Ints, build: Build
) -> dict[str, Ints]:
    covered = np.concatenate([source.known.covered for source in (fault, *findings)])
    covered = arrays.distinct(np.append(covered, build.renamed(covered)))
    return dict(zip(SENTENCE_COLUMNS, sentences, strict=True), covered_ids=covered)


def _has_grown(fault: Source, sentences: Ints, covered: Ints) -> bool:
    return len(covered) != len(fault.known.covered) or not np.array_equal(
        sentences, fault.sentences
    )
