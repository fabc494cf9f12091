"""Follows the faults through a stored run, and again through the later ones that this outdates."""

from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy import delete
from sqlalchemy.orm import Session

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.choices import OVERGENERATES, Change, FindingKind, JobStatus
from parsemine.corpus import repositories, verdicts
from parsemine.corpus.outcomes import PARSED, TIMEOUT
from parsemine.corpus.pairs import Pairs, pair
from parsemine.corpus.tables import RunRow
from parsemine.corpus.verdicts import Verdicts
from parsemine.db.locks import Lock
from parsemine.mining import analyses
from parsemine.releases import comparisons
from parsemine.releases.faults import builds
from parsemine.releases.faults.tables import FollowedBuildRow, StandingRow
from parsemine.releases.history import lineage, order
from parsemine.releases.history.builds import has_crashed
from parsemine.releases.tables import ComparisonRow
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.releases.faults import inputs, rows
from parsemine_worker.releases.faults.following import BuildVerdicts, Standing, after_crash, follow
from parsemine_worker.releases.faults.inputs import FaultOrigin
from parsemine_worker.releases.faults.memory import Memory
from parsemine_worker.releases.faults.tracks import FAILURES, OVERGENERATION, WORDS, Track, items_of

# A changed analysis may be meant, so it opens no fault.
_OPENING = Change.REGRESSION, Change.OVERGENERATION
# A finding of timeouts needs this many to show that the grammar is to blame, and not the machine.
_FEWEST_TIMEOUTS = 5


@dataclass(frozen=True)
class _Context:
    """Where a run stands among the followed builds, and what it was compared with."""

    is_on_base: bool
    last: FollowedBuildRow | None  # the build just before it
    previous: (
        FollowedBuildRow | None
    )  # the build that it goes on from: the same, unless that crashed
    comparison: ComparisonRow | None  # with its baseline, if that is done and of the same series
    has_crashed: bool
    is_too_late: bool  # a later build is pruned, so nothing could be followed on from this one
    may_open: bool


def follow_through(
    work: Workspace, session: Session, run: RunRow, pairs: Pairs | None = None
) -> None:
    """The caller holds the parser's FAULTS lock, and calls `follow_outdated` after its transaction.

    `pairs` are those of the run and its baseline, if they are at hand.
    """
    followed = builds.of_run(session, run)
    is_cancelled = analyses.chosen(session, run, None).job.status == JobStatus.CANCELLED
    if run.pruned_at or run.baseline_rule == "off" or (is_cancelled and not followed):
        return
    context = _context(work, session, run, followed)
    if context is None or (followed and context.is_too_late):
        return
    earlier = inputs.standings(session, followed)
    is_changed, followed = followed is None, followed or _added(session, run)
    is_changed |= followed.has_crashed != context.has_crashed
    followed.has_crashed, followed.is_outdated = context.has_crashed, False
    session.execute(delete(StandingRow).filter_by(build_id=followed.id))
    standings, memory = _step(work, session, run, followed, context, earlier, pairs)
    builds.drop_unseen_faults(session, run)
    if context.is_on_base:
        is_changed |= memory.write(followed) or _outline(standings) != _outline(earlier)
        if is_changed and not context.is_too_late:
            builds.outdate_next(session, followed)


def follow_outdated(work: Workspace, run: RunRow) -> None:
    """A late build changes what the later ones go on from. This stops where nothing changes any more."""
    while run.is_on_base_branch:
        with work.attempt.advancing(Lock.FAULTS, run.parser_id) as session:
            if (outdated := builds.first_outdated(session, run)) is None:
                return
            outdated.is_outdated = False
            if outdated.run_id:
                follow_through(work, session, session.get_one(RunRow, outdated.run_id))
            else:  # its verdicts went with its run
                builds.outdate_next(session, outdated)
                session.delete(outdated)


def _context(
    work: Workspace, session: Session, run: RunRow, followed: FollowedBuildRow | None
) -> _Context | None:
    """None for a build off the base branch that has no baseline to go on from."""
    default = comparisons.default_of(session, run)
    # The findings against another parser may have names that this one's readers must not see.
    is_foreign = default is not None and not default.is_within_series
    comparison = default if default and default.summary and not is_foreign else None
    crashed = (
        has_crashed(run, default.baseline) if default else bool(followed and followed.has_crashed)
    )
    if not (followed.is_on_base if followed else run.is_on_base_branch):
        if comparison is None:
            return None
        start = builds.of_run(session, comparison.baseline)
        start = start or builds.before(session, comparison.baseline)
        return _Context(False, start, start, comparison, crashed, is_too_late=False, may_open=False)

    first = order.previous_on_base(session, run) if default else None
    if first and not (builds.of_run(session, first) or comparisons.default_of(session, first)):
        follow_through(work, session, first)
    last = previous = builds.before(session, run)
    if last and last.has_crashed and last.run_id != run.baseline_id:
        previous = builds.before(session, run, if_sound=True)
    is_too_late = builds.is_before_a_pruned_one(session, run)
    may_open = not (is_too_late or is_foreign)
    return _Context(True, last, previous, comparison, crashed, is_too_late, may_open)


def _step(
    work: Workspace,
    session: Session,
    run: RunRow,
    followed: FollowedBuildRow,
    context: _Context,
    earlier: dict[str, Standing],
    pairs: Pairs | None,
) -> tuple[dict[str, Standing], Memory]:
    """Follows each track and stores its standings. Returns all of them, and the memory after the run."""
    comparison = context.comparison
    judged = pairs.run if pairs else verdicts.read(work, run)
    baseline = None
    if comparison and not comparison.baseline.pruned_at:
        baseline = pairs.baseline if pairs else verdicts.read(work, comparison.baseline)
    old_parses = inputs.last_parses(judged, baseline, comparison)
    findings = [
        source
        for change in _OPENING
        if comparison and not context.is_too_late
        for source in inputs.sources_of(
            inputs.findings(session, comparison, change), change, judged, old_parses
        )
    ]
    old_ids, new_ids = _renamed_ids(work, session, run, context)
    is_own_past = baseline and (not context.is_on_base or _is_earlier_on_base(baseline.run, run))
    memory = _memory_before(work, session, context, baseline if is_own_past else None)
    memory = memory.renamed(old_ids, new_ids)
    if comparison and is_own_past:
        memory = _with_broken(session, memory, comparison, findings, judged)
    if not context.has_crashed:
        timed_out, parsed = (
            judged.sentence_ids[judged.outcomes == code] for code in (TIMEOUT, PARSED)
        )
        memory = memory.with_timeouts(timed_out, parsed, _with_pattern(findings))

    faults = inputs.faults(session, run, context.last)
    before = inputs.standings(session, context.previous)
    in_crash = None if context.last is context.previous else inputs.standings(session, context.last)
    tracks = [
        WORDS if run.has_gold else FAILURES,
        *[OVERGENERATION] * bool(run.counts.get("ungrammatical")),
    ]
    standings: dict[str, Standing] = {}
    for track in dict.fromkeys([*tracks, *(source.track for source in (*faults, *findings))]):
        known, new = ([s for s in given if s.track == track] for given in (faults, findings))
        if track == WORDS and not (known or new):
            continue
        keys = [fault.known.key for fault in known]
        items = items_of(work, judged, track)
        build = BuildVerdicts(
            sentence_ids=items.ids,
            is_parsed=items.is_right,
            is_failed=items.is_wrong,
            old_ids=old_ids,
            new_ids=new_ids,
            has_shrunk=run.allow_missing,
            may_open=context.may_open,
            mended_share=track.mended_share,
            has_crashed=context.has_crashed,
            key_ending=OVERGENERATES * (track == OVERGENERATION),
        )
        open_before = {key: before[key] for key in keys if key in before}
        if track == FAILURES and not context.has_crashed:
            doubtful = _doubtful_timeouts(judged, memory, build, open_before)
            build = replace(build, is_failed=build.is_failed & ~doubtful)
        stood = follow(
            build,
            [fault.known for fault in known],
            open_before,
            seen={fault.known.key for fault in known if fault.was_seen},
            findings=[source.known for source in new],
            lost=_lost(track, build, memory, run, context),
            earlier={key: earlier[key] for key in keys if key in earlier},
        )
        if in_crash is not None:
            stood = after_crash(stood, {key: in_crash[key] for key in keys if key in in_crash})
        if stood:
            step = rows.FollowedTrack(track, build, items.positions, known, new, stood)
            rows.store(session, followed, step, judged, old_parses)
        standings |= stood
    return standings, memory.with_verdicts(judged)


def _unpruned_run(session: Session, build: FollowedBuildRow | None) -> RunRow | None:
    run = session.get(RunRow, build.run_id) if build and build.run_id else None
    return run if run and not run.pruned_at else None


def _renamed_ids(
    work: Workspace, session: Session, run: RunRow, context: _Context
) -> tuple[Ints, Ints]:
    """Against the build that the run goes on from, which a pinned baseline is not."""
    comparison, previous = context.comparison, _unpruned_run(session, context.previous)
    if previous and not (comparison and comparison.baseline_id == previous.id):
        earlier = lineage.runs_remembered(session, run, previous)
        return pair(work, run, previous, earlier).renamed_ids()
    if comparison is None:
        return arrays.NONE, arrays.NONE
    return inputs.ids(comparison.old_sentence_ids), inputs.ids(comparison.new_sentence_ids)


def _memory_before(
    work: Workspace, session: Session, context: _Context, baseline: Verdicts | None
) -> Memory:
    """A build that release 0.3.0 followed has none, so its verdicts stand in; or else the baseline's do."""
    if context.is_on_base:
        if stored := Memory.of_row(context.last):
            return stored
        if previous := _unpruned_run(session, context.previous):
            baseline = verdicts.read(work, previous)
    return Memory.empty().with_verdicts(baseline) if baseline else Memory.empty()


def _is_earlier_on_base(baseline: RunRow, run: RunRow) -> bool:
    return baseline.is_on_base_branch and (baseline.place or 0) < (run.place or 0)


def _with_broken(
    session: Session,
    memory: Memory,
    comparison: ComparisonRow,
    findings: list[FaultOrigin],
    run: Verdicts,
) -> Memory:
    """What the comparison has as broken was right before, if only in one of its copies."""

    def broken(track: Track) -> Ints:
        unexplained = run.sentence_ids[inputs.unexplained(session, comparison, track) - 1]
        explained = (source.known.sentences for source in findings if source.track == track)
        return np.concatenate([unexplained, *explained])

    return replace(
        memory,
        ever_parsed=memory.ever_parsed.plus(broken(FAILURES)),
        ever_rejected=memory.ever_rejected.plus(broken(OVERGENERATION)),
    )


def _with_pattern(findings: list[FaultOrigin]) -> Ints:
    """The sentences of the findings that are about the grammar, and not about a message."""
    patterned = (
        source.known.sentences
        for source in findings
        if source.track == FAILURES and source.content["kind"] != FindingKind.MESSAGE
        if len(source.known.sentences) >= _FEWEST_TIMEOUTS
    )
    return np.concatenate([arrays.NONE, *patterned])


def _doubtful_timeouts(
    run: Verdicts, memory: Memory, build: BuildVerdicts, before: dict[str, Standing]
) -> Flags:
    """These count as not tried. A sentence that is failing already goes on failing by a timeout."""
    failing = (build.renamed(standing.failing) for standing in before.values())
    is_doubtful: Flags = run.outcomes == TIMEOUT
    certain = np.concatenate([memory.lasting_timeouts, *failing])
    is_doubtful[is_doubtful] = ~np.isin(run.sentence_ids[is_doubtful], certain)
    return is_doubtful


def _lost(
    track: Track, build: BuildVerdicts, memory: Memory, run: RunRow, context: _Context
) -> Ints | None:
    """As `follow` takes it. Against gold trees whole sentences fail by chance, so none is lost."""
    if track == WORDS:
        return None
    if context.is_too_late or (run.has_gold and track == FAILURES):
        return arrays.NONE
    failing = arrays.distinct(build.sentence_ids[build.is_failed])
    was_right = memory.ever_parsed if track == FAILURES else memory.ever_rejected
    return failing[was_right.has(failing)]


def _added(session: Session, run: RunRow) -> FollowedBuildRow:
    copied = "parser_id", "corpus", "version", "commit", "commit_subject", "built_at", "created_at"
    fields = {name: getattr(run, name) for name in (*copied, "place")}
    fields["commit_url"] = repositories.commit_url(run)
    session.add(row := FollowedBuildRow(**fields, run_id=run.id, is_on_base=run.is_on_base_branch))
    session.flush()
    return row


def _outline(standings: dict[str, Standing]) -> dict[str, object]:
    return {
        key: (standing.event, standing.broke, standing.failing.tolist(), standing.parsing.tolist())
        for key, standing in standings.items()
    }
